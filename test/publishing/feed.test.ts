import { afterAll, describe, expect, test } from '@jest/globals';
import { aLine, anOrder, SetClock, times, until } from '../support/helpers.js';
import { startServer, useServer } from '../support/server.js';
import { statementsDuring } from '../support/statements.js';
import {
  applyModel,
  comment,
  idsOf,
  integer,
  load,
  make,
  publish,
  PUBLISHED,
  randomFrom,
  refTo,
  refusalOf,
  remove,
  stored,
  text,
  update,
  users,
} from './support.js';

const clock = new SetClock('2026-03-01T00:00:00.000Z');
let api;
useServer((tenant) => (api = tenant), { clock });

const TYPES = {
  person: { fields: { boss: refTo('person') } },
  post: {
    feedDate: 'day',
    owner: 'by',
    fields: { day: { kind: 'date' }, by: refTo('person'), size: integer, title: text },
  },
  story: { extends: 'post', feedDate: 'coalesce(told, day)', fields: { told: { kind: 'datetime' } } },
  event: { feedDate: 'at', owner: 'by.boss', fields: { at: { kind: 'datetime' }, by: refTo('person'), size: integer } },
  photo: { fields: { title: text } },
};

const follow = (follower, target) => ['Follow', { follower, target }];
const feed = (query) => api.all('/v1/feed', query);
const refsIn = async (query) => (await feed(query)).map(({ _ref }) => _ref);
const cursorOf = (place) => Buffer.from(JSON.stringify(place)).toString('base64url');

/** Makes random resources, and answers what a feed must know of each, in the feed's order. */
async function loadRandom({ pick, below }) {
  const bosses = { a: null, b: 'a', c: 'b' };
  await load(api, TYPES, Object.fromEntries(Object.entries(bosses).map(([id, boss]) => [`person/${id}`, { boss }])));
  const entries = [];
  for (const n of times(45)) {
    const [type, by, size, id] = [
      pick(['post', 'story', 'event', 'photo', 'comment']),
      pick([...'abc']),
      below(4),
      `${below(99)}-${n}`,
    ];
    const day = pick([null, '2026-03-01', '2026-03-02', '2026-03-03']);
    const time = pick([null, '2026-03-01T00:00:00.000Z', '2026-03-02T00:00:00.000Z', '2026-03-02T00:00:00.001Z']);
    const midnight = day && `${day}T00:00:00.000Z`;
    clock.time = n < 20 ? '2026-03-01T00:00:00.000Z' : '2026-03-02T00:00:00.000Z';
    const [command, date, owner] = {
      post: [make(`post/${id}`, { day, by, size }), midnight, by],
      story: [make(`story/${id}`, { day, told: time, by, size }), time ?? midnight, by],
      event: [make(`event/${id}`, { at: time, by, size }), time, bosses[by]],
      photo: [make(`photo/${id}`), clock.time, by],
      comment: [comment(id, 'video/1', 'Hello'), clock.time, by],
    }[type];
    const { ref } = await api.send(...command, { 'relata-actor': `person/${by}` });
    if (type !== 'comment' && below(8) === 0) await api.send(...remove(ref));
    else entries.unshift({ ref, type, date, owner, size: command[1].fields?.size });
  }
  return entries.toSorted((one, other) => Date.parse(other.date ?? '2000') - Date.parse(one.date ?? '2000'));
}

test.each([1, 2])('pages agree with a plain reference (seed %i)', async (seed) => {
  clock.time = '2026-03-01T00:00:00.000Z';
  const entries = await loadRandom(randomFrom(seed));
  await api.sendAll([...[...'abc'].map((id) => follow('user/me', `person/${id}`)), follow('user/you', 'person/b')]);
  await api.send('Unfollow', { follower: 'user/me', target: 'person/b' });
  const types = 'post,event,photo,comment';
  for (const [query, isWanted] of [
    [{ types, limit: 3 }, () => true],
    [{ limit: 4 }, ({ type }) => ['post', 'story', 'event'].includes(type)],
    [{ types: 'story,story', limit: 1 }, ({ type }) => type === 'story'],
    [{ types, followedBy: 'user/me', limit: 2 }, ({ owner }) => owner === 'a' || owner === 'c'],
    [{ types, followedBy: 'user/nobody' }, () => false],
    [{ types, filter: 'size > 1', limit: 5 }, ({ size }) => size > 1],
    [
      { types, filter: 'size == null', followedBy: 'user/you', limit: 2 },
      ({ size, owner }) => size === undefined && owner === 'b',
    ],
    [{ types, search: 'hello' }, ({ type }) => type === 'comment'],
  ]) {
    const wanted = entries.filter(isWanted).map(({ ref, date }) => [ref, date]);
    expect((await feed(query)).map(({ _ref, _feedDate }) => [_ref, _feedDate])).toEqual(wanted);
    expect((await api.read('/v1/feed', { ...query, count: true })).count).toBe(wanted.length);
  }
});

test('coded types take a feedDate and an owner, and parts that tie come once each', async () => {
  await load(api, { order: { feedDate: 'orderDate', owner: 'customer' }, orderLine: { owner: 'order.customer' } });
  await api.sendAll([
    ['PlaceOrder', anOrder('late', { orderDate: '2030-01-01', lines: times(11, () => aLine()) })],
    ['PlaceOrder', anOrder('early', { orderDate: '2020-01-01', customer: 'customer/bo' })],
    follow('user/me', 'customer/bo'),
  ]);
  const all = await refsIn({ types: 'order,orderLine' });
  expect([all.length, all[0], all.at(-1)]).toEqual([14, 'order/late', 'order/early']);
  expect(await refsIn({ types: 'order,orderLine', limit: 2 })).toEqual(all);
  expect(await refsIn({ types: 'order,orderLine', followedBy: 'user/me' })).toEqual([all[1], 'order/early']);
});

test('every type with stamps can be a feed', async () => {
  const { types } = await api.read('/v1/catalog');
  for (const { name } of types) {
    const query = { types: name, followedBy: 'user/me', cursor: cursorOf(['', 1, 'a/b']), count: true };
    const { status } = await api.call('GET', '/v1/feed', { query });
    expect([name, status]).toEqual([name, /tally/i.test(name) ? 400 : 200]);
  }
});

test('the published feed has the dates and owners that were published', async () => {
  await load(
    api,
    { ...TYPES, post: { ...TYPES.post, publishing: true } },
    {
      'person/a': {},
      'person/b': {},
      'post/1': { day: '2026-01-01', by: 'a' },
      'story/2': { day: '2026-01-02', by: 'a' },
      'post/3': { by: 'a' },
    },
  );
  await api.sendAll([
    publish('post/1'),
    publish('post/2'),
    update('post/1', { day: '2026-01-03', by: 'b' }),
    follow('user/me', 'person/a'),
  ]);
  expect(await refsIn({ ...PUBLISHED, followedBy: 'user/me', limit: 1 })).toEqual(['post/2', 'post/1']);
  expect(await refsIn({ followedBy: 'user/me' })).toEqual(['post/2', 'post/3']);
});

test('paging gets past a date that comes out of JSON and is none', async () => {
  const note = { feedDate: 'greatest(extra.when, at)', fields: { extra: { kind: 'json' }, at: { kind: 'datetime' } } };
  const dates = ['soon', '2026-02-30', '2026-01-01', '2026-01-01T05:00:00+05:00', '0'];
  await load(
    api,
    { note, photo: {} },
    { 'photo/p': {}, ...Object.fromEntries(dates.map((when, n) => [`note/${n}`, { extra: { when } }])) },
  );
  const all = await refsIn({ types: 'note,photo' });
  expect(all).toHaveLength(6);
  expect(await refsIn({ types: 'note,photo', limit: 1 })).toEqual(all);
});

test('bad parameters are refused with their cause', async () => {
  expect(await refusalOf(api, '/v1/feed', {})).toContain('feedDate');
  await load(api, TYPES);
  const places = [[], ['', 1.5, 'a/b'], ['', 1e30, 'a/b'], ['', 1, 'a/\0'], ['\0', 1, 'a/b'], [1, 1, 'a/b']];
  for (const [query, cause] of [
    [{ types: 'psot' }, 'post'],
    [{ types: 'tally' }, 'no date'],
    [{ followedBy: 'me' }, 'followedBy'],
    [{ filter: 'colour == 1' }, 'colour'],
    [{ fields: 'colour' }, 'colour'],
    [{ include: 'colour' }, 'colour'],
    [{ sort: 'size' }, 'sort'],
    [{ limit: 0 }, 'limit'],
    [{ cursor: '%' }, 'cursor'],
    ...places.map((place) => [{ cursor: cursorOf(place) }, 'cursor']),
  ])
    expect(await refusalOf(api, '/v1/feed', query)).toContain(cause);
});

test('a model with a faulty owner or feedDate is refused', async () => {
  const fields = { size: integer, title: text, extra: { kind: 'json' } };
  for (const [option, source] of [
    ['owner', 'size'],
    ['owner', 'nobody'],
    ['owner', 'comments'],
    ['feedDate', 'size'],
    ['feedDate', 'title'],
    ['feedDate', 'extra.when'],
    ['feedDate', "'soon'"],
    ['feedDate', '1 +'],
  ]) {
    const problem = await api.refusal(...applyModel({ post: { fields, [option]: source } }));
    expect([source, problem.errors?.[0].path]).toEqual([source, `model.types.post.${option}`]);
  }
});

test('a page takes as many statements for 100 items as for 2', async () => {
  await load(api, TYPES);
  await api.sendAll(
    times(60, (n) => [
      make(`person/${n}`),
      make(`post/${n}`, { by: `${n}`, day: '2026-01-01' }),
      follow('user/me', `person/${n}`),
      make(`story/s${n}`, { by: `${n}`, day: '2026-01-01' }),
    ]).flat(),
  );
  const statementsFor = async (limit) => {
    const statements = await statementsDuring(async () => {
      expect((await api.read('/v1/feed', { followedBy: 'user/me', include: 'by', limit })).items).toHaveLength(limit);
    });
    return statements.length;
  };
  await statementsFor(1);
  expect(await statementsFor(100)).toBe(await statementsFor(2));
});

// It comes last, since its statements would be counted too.
describe('with a worker', () => {
  let worker;
  afterAll(() => worker?.stop());
  const startWorker = async () => (worker ??= await startServer({ worker: {}, clock }));

  test('notifications of one event come once each', async () => {
    const own = await (await startWorker()).operator.newTenant();
    await own.send(...comment('c', 'video/1', 'Hello', { mentions: users('abcdefgh') }));
    await until(async () => expect(await own.list('notification')).toHaveLength(8));
    const paged = await own.all('/v1/feed', { types: 'notification', limit: 2 });
    expect(idsOf(paged).sort()).toEqual(idsOf(await own.list('notification')).sort());
  });

  test('plain dates and owners get indexes, for published versions too', async () => {
    const own = await (await startWorker()).operator.newTenant();
    await load(own, {
      ...TYPES,
      post: { ...TYPES.post, publishing: true },
      photo: { feedDate: 'shown', fields: { at: { kind: 'date' }, shown: stored('date', 'at') } },
      order: { feedDate: 'orderDate', owner: 'customer' },
    });
    const indexes = () =>
      worker.sql(`
      select tablename || ' ' || substring(indexdef from 'root = ''(\\w+)') as name from pg_indexes
      where starts_with(indexname, 'field_') and indexdef like '%_created_position%' order by 1`);
    const names = [
      'published_record post',
      'published_record post',
      'record event',
      'record photo',
      'record photo',
      'record post',
      'record post',
    ];
    await until(async () => expect((await indexes()).map(({ name }) => name)).toEqual(names));
    expect(worker.logs.filter(({ step }) => step)).toEqual([]);
  });
});
