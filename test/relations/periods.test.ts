import { beforeEach, expect, test } from '@jest/globals';
import { SetClock, times } from '../support/helpers.js';
import { useServer } from '../support/server.js';
import {
  blank,
  clone,
  create,
  expectNoChange,
  graphOf,
  idsOf,
  link,
  load,
  merge,
  related,
  relatedIds,
  remove,
  restore,
  stored,
  text,
  unlink,
  withQuery,
} from './support/commands.js';

let api;
const clock = new SetClock('2026-05-20T23:30:00Z');
useServer((tenant) => (api = tenant), { clock });

const model = (options?) => ({
  club: {
    fields: { size: stored('integer', 'members.size()') },
    relations: { members: { kind: 'period', to: 'person', reverse: 'clubs', fields: { role: text }, ...options } },
  },
  person: { fields: { name: text } },
});
const enter = (person, start?, club = 'club/x') => link(club, 'members', person, { start });
const leave = (person, end?, club = 'club/x') => unlink(club, 'members', person, { end });
const periods = async (club = 'club/x', query?) =>
  (await related(api, club, 'members', { on: 'all', limit: 1, ...query })).map(
    ({ id, _link }) => `${id} ${_link.start} ${_link.end}`,
  );

const PERIODS = ['a 2020-01-01 2021-01-01', 'b 2021-01-01 2022-01-01', 'a 2025-01-01 null'];

beforeEach(async () => {
  clock.time = '2026-05-20T23:30:00Z';
  await load(api, model(), { ...blank('club', 'xy'), ...blank('person', 'abc') });
  await api.sendAll([
    enter('a', '2020-01-01'),
    leave('a', '2021-01-01'),
    enter('b', '2021-01-01'),
    leave('b', '2022-01-01'),
    enter('a', '2025-01-01'),
  ]);
});

test.each([
  [undefined, 'a'],
  ['2019-12-31', ''],
  ['2020-01-01', 'a'],
  ['2020-12-31', 'a'],
  ['2021-01-01', 'b'],
  ['2022-01-01', ''],
  ['all', 'aba'],
])('on=%s shows %j in every kind of read', async (on, ids) => {
  expect((await relatedIds(api, 'club/x', 'members', { on })).join('')).toBe(ids);
  expect(await graphOf(api, 'club', 'members', { on })).toEqual({ x: ids, y: '' });
  expect(idsOf((await api.get('club/x', { on, include: 'members' })).members).join('')).toBe(ids);
  expect(idsOf(await api.list('person', { on, filter: 'clubs.size() > 0' }))).toEqual([...new Set(ids)]);
  expect((await api.read('/v1/aggregate/club', { on, value: 'n:sum(members.size())' })).items).toEqual([
    { n: ids.length },
  ]);
  expect((await api.read('/v1/data/club/x/members', { on, count: true })).count).toBe(ids.length);
});

test('all periods page in any order, though one record has several', async () => {
  expect(await periods()).toEqual(PERIODS);
  expect(await periods('club/x', { sort: 'id' })).toEqual([PERIODS[0], PERIODS[2], PERIODS[1]]);
  expect(await periods('club/x', { sort: '-_link.end' })).toEqual([PERIODS[1], PERIODS[0], PERIODS[2]]);
  expect(await periods('club/x', { filter: "_link.start >= '2021-01-01'" })).toEqual(PERIODS.slice(1));
  expect(await related(api, 'person/b', '_references')).toEqual([{ from: 'club/x', via: 'members' }]);
  expect((await api.problemAt(withQuery('/v1/data/club', { on: '2026-02-30' }))).code).toBe('invalid-query');
});

test('start and end are today by default, and a period without a day is dropped', async () => {
  await api.sendAll([enter('c'), leave('a'), enter('b'), leave('b')]);
  expect((await periods()).slice(2)).toEqual(['a 2025-01-01 2026-05-20', 'c 2026-05-20 null']);
  for (const command of [enter('c'), leave('a'), leave('b')]) await expectNoChange(api, command);
});

test('reads and totals follow the days without a command, and asOf reads the day that it was', async () => {
  await api.sendAll([enter('b', '2026-05-21'), enter('c', '2026-05-21'), leave('a', '2026-05-21')]);
  const asOf = await api.head();
  expect(await api.get('club/x', { include: 'members' })).toMatchObject({ size: 1, members: [{ id: 'a' }] });
  clock.time = '2026-05-21T00:00:00Z';
  expect(await api.list('club', { filter: 'size == 2', include: 'members' })).toMatchObject([
    { size: 2, members: [{ id: 'b' }, { id: 'c' }] },
  ]);
  for (const then of [asOf, '2026-05-20T23:45:00Z'])
    expect(await api.get('club/x', { asOf: then, include: 'members' })).toMatchObject({
      size: 1,
      members: [{ id: 'a' }],
    });
});

test('the start names the period whose fields change', async () => {
  await api.send(...link('person/a', 'clubs', 'x', { start: '2020-01-01', fields: { role: 'chair' } }));
  expect((await related(api, 'person/a', 'clubs', { on: 'all' })).map(({ _link }) => _link.role)).toEqual([
    'chair',
    null,
  ]);
  expect(await periods()).toEqual(PERIODS);
});

test('the periods of two records never overlap or run backwards', async () => {
  expect(await api.brokenRule(...enter('b', '2021-06-01'))).toBe('periodsDoNotOverlap');
  expect(await api.brokenRule(...leave('a', '2024-01-01'))).toBe('periodEndsAfterStart');
});

test('with max 1, periods may touch but not overlap, in the past too', async () => {
  await load(api, model({ max: 1 }));
  expect(await api.brokenRule(...enter('c', '2030-01-01'))).toBe('max');
  await api.send(...leave('a', '2027-01-01'));
  expect(await api.brokenRule(...enter('c', '2026-12-31'))).toBe('max');
  await create(api, blank('person', times(10)));
  expect(await api.race(times(10, (n) => enter(`${n}`, `202${7 + (n % 3)}-01-01`)))).toEqual({
    ok: 1,
    'rule-violated': 9,
  });
});

test('max holds when a member is restored or a club is merged', async () => {
  await load(api, model({ max: 1 }));
  await api.sendAll([enter('c', '2021-03-01', 'club/y'), leave('c', '2021-04-01', 'club/y')]);
  expect(await api.brokenRule(...merge('club/y', 'club/x'))).toBe('max');
  await api.sendAll([remove('person/b'), merge('club/y', 'club/x')]);
  expect(await api.brokenRule(...restore('person/b'))).toBe('max');
});

test('min holds when a period ends, today or on a later day', async () => {
  await load(api, model({ min: 1 }));
  expect(await api.brokenRule(...leave('a'))).toBe('min');
  expect(await api.brokenRule(...leave('a', '2026-05-21'))).toBe('min');
  await api.sendAll([enter('c'), leave('a')]);
});

test('a clone and a merge carry every period', async () => {
  await api.sendAll([clone('club/x', 'z'), merge('person/b', 'person/a')]);
  expect(await periods('club/z')).toEqual(PERIODS.map((period) => period.replace('b', 'a')));
});

test('two records that are members at the same time can be merged', async () => {
  await api.sendAll([enter('c', '2025-06-01'), merge('person/c', 'person/a')]);
  expect(await periods()).toEqual(PERIODS);
});
