import { beforeEach, describe, expect, test } from '@jest/globals';
import { anOrder, times } from '../support/helpers.js';
import { useTenant } from '../support/shared.js';
import {
  blank,
  clone,
  expectNoChange,
  graphOf,
  idsOf,
  idsWhere,
  integer,
  link,
  load,
  merge,
  refTo,
  related,
  relatedIds,
  remove,
  restore,
  text,
  unlink,
  update,
  withQuery,
} from './support/commands.js';

let api;
useTenant((tenant) => (api = tenant));

describe('a set with link fields', () => {
  const fields = {
    role: { ...text, required: true },
    hours: { ...integer, default: 8, min: 1 },
    sponsor: refTo('person'),
  };
  const join = (team, person, values?) =>
    link(`team/${team}`, 'members', person, { fields: { role: 'dev', ...values } });

  beforeEach(async () => {
    await load(
      api,
      {
        team: { relations: { members: { kind: 'many', to: 'person', reverse: 'teams', fields } } },
        person: { fields: { name: text } },
      },
      {
        ...blank('team', 'xyz'),
        'person/a': { name: 'Zoë' },
        'person/b': { name: 'Bo' },
        'person/c': { name: 'Cy' },
        'person/s': {},
      },
    );
    await api.sendAll([
      join('x', 'a', { role: 'lead', hours: 2, sponsor: 's' }),
      join('x', 'b'),
      join('x', 'c', { hours: 4 }),
      join('y', 'b'),
    ]);
  });

  test('a link shows the same data from both ends', async () => {
    const _link = {
      role: 'lead',
      hours: 2,
      sponsor: 'person/s',
      _createdAt: expect.stringMatching(/Z$/),
      _createdBy: `key/${api.keyId}`,
    };
    expect((await related(api, 'team/x', 'members'))[0]._link).toEqual(_link);
    expect(await related(api, 'person/a', 'teams')).toMatchObject([{ id: 'x', _link }]);
  });

  test('linking again changes only the named fields, by either name', async () => {
    const [{ _link }] = await related(api, 'person/a', 'teams');
    await api.send(...link('person/a', 'teams', 'x', { fields: { hours: 3, sponsor: null } }));
    expect((await related(api, 'team/x', 'members'))[0]._link).toEqual({ ..._link, hours: 3, sponsor: null });
    await expectNoChange(api, link('team/x', 'members', 'person/a'));
    await expectNoChange(api, unlink('team/z', 'members', 'a'));
  });

  test.each([
    [link('team/z', 'members', 'a'), 'invalid', 'fields.role'],
    [join('z', 'a', { hours: 0 }), 'invalid', 'fields.hours'],
    [join('z', 'a', { colour: 'red' }), 'invalid', 'fields.colour'],
    [join('z', 'team/x'), 'invalid', 'to'],
    [link('team/x', 'member', 'a'), 'invalid', 'relation'],
    [link('person/a', 'name', 'a'), 'invalid', 'relation'],
    [link('team/x', 'members', 'a', { before: 'b' }), 'invalid', 'before'],
    [link('team/x', 'members', 'a', { start: '2026-01-01' }), 'invalid', 'start'],
    [unlink('team/x', 'members', 'a', { end: '2026-01-01' }), 'invalid', 'end'],
  ])('%j is refused', async (command, code, path) => {
    expect(await api.refusal(...command)).toMatchObject({ code, errors: [{ path }] });
  });

  test('both ends, and what its fields name, must exist', async () => {
    await api.send(...remove('person/c'));
    for (const command of [join('z', 'nobody'), join('z', 'c'), join('z', 'a', { sponsor: 'nobody' })])
      expect((await api.refusal(...command)).code).toBe('unknown-reference');
    expect((await api.refusal(...join('nowhere', 'a'))).code).toBe('not-found');
  });

  test('filters, sorts and aggregates read members and links', async () => {
    expect(await idsWhere(api, 'team', "members.exists(m, m._link.role == 'lead' && m.name == 'Zoë')")).toEqual(['x']);
    expect(await idsWhere(api, 'team', "'person/b' in members")).toEqual(['x', 'y']);
    expect(await idsWhere(api, 'person', "teams.exists(t, t._link.sponsor.id == 's')")).toEqual(['a']);
    expect(idsOf(await api.list('person', { sort: '-teams.map(t, t._link.hours).sum()', limit: 1 }))).toEqual([
      ...'bcas',
    ]);
    const query = { by: 'teams:teams.size()', value: 'people:count(id)', sort: 'teams' };
    expect((await api.read(withQuery('/v1/aggregate/person', query))).items).toEqual([
      { teams: 0, people: 1 },
      { teams: 1, people: 2 },
      { teams: 2, people: 1 },
    ]);
  });

  test('the related route pages, filters, sorts, searches, counts and includes', async () => {
    const ids = (query) => relatedIds(api, 'team/x', 'members', { limit: 1, ...query });
    expect(await ids({ sort: 'name' })).toEqual([...'bca']);
    expect(await ids({ sort: '-_link.hours' })).toEqual([...'bca']);
    expect(await ids({ filter: "_link.role == 'dev'" })).toEqual([...'bc']);
    expect(await ids({ search: 'zoe' })).toEqual(['a']);
    expect(
      await api.read('/v1/data/team/x/members', { count: true, limit: 1, filter: '_link.hours > 2', include: 'teams' }),
    ).toMatchObject({
      count: 2,
      items: [{ id: 'b', teams: [{ id: 'x' }, { id: 'y' }] }],
    });
  });

  test('references list links and their ref fields', async () => {
    expect(await related(api, 'person/b', '_references')).toEqual([
      { from: 'team/x', via: 'members' },
      { from: 'team/y', via: 'members' },
    ]);
    expect(await related(api, 'person/s', '_references')).toEqual([{ from: 'team/x', via: 'members.sponsor' }]);
  });

  test('history and asOf show links as they were', async () => {
    const asOf = await api.head();
    await api.sendAll([
      join('y', 'b', { hours: 1 }),
      update('person/b', { name: 'Bob' }),
      unlink('person/b', 'teams', 'y'),
    ]);
    expect((await api.history('team/y')).map(({ action }) => action)).toEqual([
      'RecordCreated',
      'RecordLinked',
      'RecordLinked',
      'RecordUnlinked',
    ]);
    const membersAt = async (position) => (await api.get('team/y', { asOf: position, include: 'members' })).members;
    expect(await membersAt(asOf - 1)).toEqual([]);
    expect(await membersAt(asOf)).toMatchObject([{ name: 'Bo', _link: { hours: 8 } }]);
    expect(await membersAt(asOf + 2)).toMatchObject([{ name: 'Bob', _link: { hours: 1 } }]);
    expect(await membersAt(asOf + 3)).toEqual([]);
  });

  test('a delete hides links from both ends until the restore', async () => {
    await api.sendAll([remove('person/c'), remove('team/y')]);
    expect(await graphOf(api, 'team', 'members')).toEqual({ x: 'ab', z: '' });
    expect(await graphOf(api, 'person', 'teams')).toEqual({ a: 'x', b: 'x', s: '' });
    expect(await relatedIds(api, 'team/x', 'members', { deleted: 'only' })).toEqual(['c']);
    await api.sendAll([restore('person/c'), restore('team/y')]);
    expect(await graphOf(api, 'team', 'members')).toEqual({ x: 'abc', y: 'b', z: '' });
  });

  test('a ref field of a link restricts a delete, and follows a merge', async () => {
    expect(await api.brokenRule(...remove('person/s'))).toBe('restrict');
    await api.send(...merge('person/s', 'person/c'));
    expect((await related(api, 'person/a', 'teams'))[0]._link).toMatchObject({ sponsor: 'person/c', role: 'lead' });
  });

  test.each(['team/x', 'person/a'])(
    'restoring %s never shows a link whose ref field names a deleted record',
    async (end) => {
      await api.sendAll([remove(end), remove('person/s')]);
      expect(await api.brokenRule(...restore(end))).toBe('restoreNeedsTargets');
      await api.sendAll([restore('person/s'), restore(end)]);
    },
  );

  test('a merge keeps the link of the survivor where both have one', async () => {
    await api.sendAll([join('z', 'c', { hours: 5 }), merge('person/c', 'person/a')]);
    expect(await related(api, 'person/a', 'teams')).toMatchObject([
      { id: 'x', _link: { hours: 2 } },
      { id: 'z', _link: { hours: 5 } },
    ]);
    await api.send(...merge('team/y', 'team/z'));
    expect(await graphOf(api, 'team', 'members')).toEqual({ x: 'ab', z: 'ab' });
  });

  test('a clone copies its own links, and not those that lead to it', async () => {
    await api.sendAll([clone('team/x', 'w'), clone('person/b', 'd')]);
    expect((await related(api, 'team/w', 'members')).map(({ id, _link }) => id + _link.hours)).toEqual([
      'a2',
      'b8',
      'c4',
    ]);
    expect(await relatedIds(api, 'person/d', 'teams')).toEqual([]);
  });

  test('racing to make one link appends one event', async () => {
    const head = await api.head();
    expect(await api.race(times(12, () => join('z', 'a')))).toEqual({ ok: 12 });
    expect(await api.head()).toBe(head + 1);
  });
});

describe('a symmetric set', () => {
  const friends = () => graphOf(api, 'person', 'friends');

  beforeEach(async () => {
    const relation = { kind: 'many', to: 'person', symmetric: true, max: 2, fields: { since: integer } };
    await load(api, { person: { relations: { friends: relation } } }, blank('person', 'abcde'));
    await api.sendAll([link('person/a', 'friends', 'b', { fields: { since: 1 } }), link('person/c', 'friends', 'b')]);
  });

  test('either end changes and removes the link', async () => {
    await api.send(...link('person/b', 'friends', 'a', { fields: { since: 2 } }));
    expect(await related(api, 'person/a', 'friends')).toMatchObject([{ id: 'b', _link: { since: 2 } }]);
    await api.send(...unlink('person/b', 'friends', 'c'));
    expect(await friends()).toEqual({ a: 'b', b: 'a', c: '', d: '', e: '' });
    expect(await related(api, 'person/a', '_references')).toEqual([{ from: 'person/b', via: 'friends' }]);
  });

  test('max holds at the far end, also for a clone', async () => {
    expect(await api.refusal(...link('person/d', 'friends', 'b'))).toMatchObject({ rule: 'max', record: 'person/b' });
    expect(await api.refusal(...clone('person/a', 'f'))).toMatchObject({ rule: 'max', record: 'person/b' });
  });

  test('a merge drops the link between the two, and a clone is linked both ways', async () => {
    await api.sendAll([merge('person/b', 'person/a'), clone('person/c', 'f')]);
    expect(await friends()).toEqual({ a: 'cf', c: 'a', d: '', e: '', f: 'a' });
  });

  test('a link to a deleted record can be removed', async () => {
    await api.sendAll([remove('person/a'), unlink('person/b', 'friends', 'a'), restore('person/a')]);
    expect(await friends()).toMatchObject({ a: '', b: 'c' });
  });
});

describe('targets of several types', () => {
  beforeEach(async () => {
    await load(
      api,
      {
        folder: {
          relations: { items: { kind: 'many', to: ['note', 'photo', 'order', 'orderLine'], reverse: 'folders' } },
        },
        note: { fields: { title: text } },
        photo: { fields: { width: integer } },
      },
      { 'folder/f': {}, 'note/n': { title: 'Green tea' }, 'photo/p': { width: 640 } },
    );
    await api.send('PlaceOrder', anOrder('o'));
    await api.sendAll([
      ...['note/n', 'photo/p', 'orderLine/o/1'].map((to) => link('folder/f', 'items', to)),
      link('order/o', 'folders', 'f'),
    ]);
  });

  test('a name is null for the types that lack it', async () => {
    const ids = (query) => relatedIds(api, 'folder/f', 'items', { limit: 1, ...query });
    expect(await ids({})).toEqual(['n', 'o', 'o/1', 'p']);
    expect(await ids({ sort: '-width' })).toEqual(['p', 'n', 'o', 'o/1']);
    expect(await ids({ filter: "status == 'placed'" })).toEqual(['o']);
    expect(await ids({ search: 'green' })).toEqual(['n']);
    expect(await idsWhere(api, 'order', 'folders.size() == 1')).toEqual(['o']);
    expect(await related(api, 'order/o', '_references')).toContainEqual({ from: 'folder/f', via: 'items' });
    expect((await api.refusal(...link('folder/f', 'items', 'n'))).code).toBe('invalid');
  });

  test('a coded target unlinks by the reverse name, also from a deleted owner', async () => {
    await api.sendAll([unlink('orderLine/o/1', 'folders', 'f'), remove('folder/f')]);
    await api.send(...unlink('order/o', 'folders', 'f'));
    await api.send(...restore('folder/f'));
    expect(await relatedIds(api, 'folder/f', 'items')).toEqual(['n', 'p']);
  });

  test('a removed order line leaves the relation', async () => {
    await api.send('AddOrderLine', { order: 'order/o', item: 'note/n', quantity: 1, unitPrice: 1 });
    await api.send('RemoveOrderLine', { order: 'order/o', line: 1 });
    expect(await relatedIds(api, 'folder/f', 'items')).toEqual(['n', 'o', 'p']);
  });
});
