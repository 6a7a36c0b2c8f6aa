import { beforeEach, describe, expect, test } from '@jest/globals';
import { times } from '../support/helpers.js';
import { useTenant } from '../support/shared.js';
import {
  blank,
  clone,
  create,
  expectNoChange,
  graphOf,
  idsOf,
  idsWhere,
  link,
  load,
  merge,
  related,
  relatedIds,
  remove,
  restore,
  text,
  unlink,
  update,
} from './support/commands.js';

let api;
useTenant((tenant) => (api = tenant));

describe('a pair', () => {
  const pair = (one, other, more?) => link(`sock/${one}`, 'mate', other, more);
  const mates = () => graphOf(api, 'sock', 'mate');

  beforeEach(async () => {
    await load(
      api,
      { sock: { relations: { mate: { kind: 'pair', to: 'sock', fields: { note: text } } } } },
      blank('sock', 'abcd'),
    );
    await api.send(...pair('a', 'b', { fields: { note: 'wool' } }));
  });

  test('shows from both ends, and either ends it', async () => {
    expect(await related(api, 'sock/b', 'mate')).toMatchObject([{ id: 'a', _link: { note: 'wool' } }]);
    expect(await idsWhere(api, 'sock', 'mate.size() == 0')).toEqual(['c', 'd']);
    await expectNoChange(api, pair('b', 'a'));
    await api.sendAll([unlink('sock/b', 'mate', 'a'), pair('c', 'a')]);
    expect(await mates()).toEqual({ a: 'c', b: '', c: 'a', d: '' });
  });

  test('is exclusive, and never with itself', async () => {
    for (const command of [pair('a', 'c'), pair('c', 'b'), pair('c', 'c')])
      expect(await api.brokenRule(...command)).toBe('pair');
  });

  test('one of many racing partners wins', async () => {
    await create(api, blank('sock', times(12)));
    const racing = times(12, (n) => (n % 2 ? pair('c', `${n}`) : pair(n, 'c')));
    expect(await api.race(racing)).toEqual({ ok: 1, 'rule-violated': 11 });
    expect(await idsWhere(api, 'sock', "'sock/c' in mate")).toEqual(await relatedIds(api, 'sock/c', 'mate'));
  });

  test('a restore never makes a second partner', async () => {
    await api.sendAll([remove('sock/b'), pair('a', 'c')]);
    expect(await api.refusal(...restore('sock/b'))).toMatchObject({ rule: 'pair', record: 'sock/a' });
    await api.sendAll([unlink('sock/a', 'mate', 'b'), restore('sock/b')]);
    expect(await mates()).toEqual({ a: 'c', b: '', c: 'a', d: '' });
  });

  test('a merge hands the partner on if it can, and a clone has none', async () => {
    await api.sendAll([merge('sock/b', 'sock/c'), clone('sock/a', 'e'), pair('d', 'e')]);
    expect(await mates()).toEqual({ a: 'c', c: 'a', d: 'e', e: 'd' });
    expect(await api.brokenRule(...merge('sock/a', 'sock/d'))).toBe('pair');
  });
});

test('a pair of two types is exclusive on both sides', async () => {
  const types = { person: { relations: { desk: { kind: 'pair', to: 'desk', reverse: 'user' } } }, desk: {} };
  await load(api, types, { ...blank('person', 'ab'), ...blank('desk', 'xy') });
  await api.send(...link('desk/x', 'user', 'a'));
  expect(await api.refusal(...link('person/b', 'desk', 'x'))).toMatchObject({ rule: 'pair', record: 'desk/x' });
  expect(await api.refusal(...link('person/a', 'desk', 'y'))).toMatchObject({ rule: 'pair', record: 'person/a' });
});

describe('a group', () => {
  const join = (one, other) => link(`word/${one}`, 'synonyms', `${other}`);
  const groups = () => graphOf(api, 'word', 'synonyms');
  const model = (options?) => ({
    word: { fields: { language: text }, relations: { synonyms: { kind: 'group', to: 'word', ...options } } },
  });

  beforeEach(async () => {
    await load(api, model(), blank('word', 'abcdef'));
    await api.sendAll([join('a', 'b'), join('b', 'c'), join('d', 'e')]);
  });

  test('is transitive, and linking joins two', async () => {
    const asOf = await api.head();
    await expectNoChange(api, join('c', 'a'));
    await api.send(...join('c', 'e'));
    expect(await groups()).toEqual({ a: 'bcde', b: 'acde', c: 'abde', d: 'abce', e: 'abcd', f: '' });
    expect(idsOf((await api.get('word/d', { asOf, include: 'synonyms' })).synonyms)).toEqual(['e']);
    expect(await relatedIds(api, 'word/c', 'synonyms', { limit: 1, sort: '-id', filter: "id != 'b'" })).toEqual([
      ...'eda',
    ]);
    expect((await api.read('/v1/data/word/c/synonyms', { count: true, limit: 1 })).count).toBe(4);
    expect((await related(api, 'word/c', '_references')).map(({ from }) => from)).toEqual([
      'word/a',
      'word/b',
      'word/d',
      'word/e',
    ]);
  });

  test('unlinking takes only `to` out, and only from the group of `from`', async () => {
    await expectNoChange(api, unlink('word/a', 'synonyms', 'd'));
    await api.sendAll([unlink('word/a', 'synonyms', 'b'), unlink('word/d', 'synonyms', 'e'), join('d', 'f')]);
    expect(await groups()).toEqual({ a: 'c', b: '', c: 'a', d: 'f', e: '', f: 'd' });
    expect((await api.history('word/b')).at(-1).action).toBe('RecordUnlinked');
  });

  test('a deleted member leaves the rest together, and returns to what the group has become', async () => {
    await api.sendAll([remove('word/e'), remove('word/b'), join('a', 'd')]);
    expect(await groups()).toEqual({ a: 'cd', c: 'ad', d: 'ac', f: '' });
    await api.send(...restore('word/e'));
    expect(await relatedIds(api, 'word/e', 'synonyms')).toEqual([...'acd']);
  });

  test('a merge joins both groups, and a clone joins its original', async () => {
    await api.sendAll([merge('word/a', 'word/d'), clone('word/e', 'g'), clone('word/f', 'h')]);
    expect(await groups()).toMatchObject({ d: 'bceg', g: 'bcde', f: '', h: '' });
  });

  test('a clone of a record that was left alone is alone too', async () => {
    await api.sendAll([unlink('word/d', 'synonyms', 'e'), clone('word/d', 'g')]);
    expect(await groups()).toMatchObject({ d: '', g: '' });
  });

  test('racing links of a chain make one group', async () => {
    await create(api, blank('word', times(30)));
    expect(await api.race(times(29, (n) => join((n * 7) % 29, ((n * 7) % 29) + 1)))).toEqual({ ok: 29 });
    expect(await idsWhere(api, 'word', 'synonyms.size() == 29')).toHaveLength(30);
  });

  test('joining moves only the smaller group', async () => {
    await create(api, blank('word', times(50)));
    await api.sendAll(times(49, (n) => join(0, n + 1)));
    const after = await api.head();
    await api.sendAll([join(0, 'd'), join('a', 0)]);
    const { items } = await api.read('/v1/events', { after });
    expect(items.flatMap(({ data }) => data.added.map(({ source }) => source.slice(5))).sort()).toEqual([...'abcde']);
  });

  test('max and where hold for every member', async () => {
    await load(api, model({ max: 3, where: 'language == _owner.language' }));
    expect(await api.brokenRule(...join('a', 'd'))).toBe('max');
    expect(await api.brokenRule(...update('word/c', { language: 'sv' }))).toBe('where');
    await api.send(...update('word/f', { language: 'sv' }));
    expect(await api.brokenRule(...join('f', 'a'))).toBe('where');
    await create(api, blank('word', times(8)));
    expect(await api.race(times(8, (n) => join(n, 'd')))).toEqual({ ok: 2, 'rule-violated': 6 });
  });
});
