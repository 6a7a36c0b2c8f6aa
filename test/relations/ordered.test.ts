import { beforeEach, expect, test } from '@jest/globals';
import { times } from '../support/helpers.js';
import { useTenant } from '../support/shared.js';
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
  text,
  unlink,
  valuesOf,
} from './support/commands.js';

let api;
useTenant((tenant) => (api = tenant));

const put = (song, before?, list = 'list/x') => link(list, 'songs', song, { before });
const order = async (list = 'list/x') => (await relatedIds(api, list, 'songs', { limit: 2 })).join('');

beforeEach(async () => {
  const songs = { kind: 'ordered', to: 'song', reverse: 'lists', fields: { note: text } };
  await load(
    api,
    { list: { relations: { songs } }, song: { sort: '-id' } },
    { ...blank('list', 'xy'), ...blank('song', 'abcde') },
  );
  await api.sendAll([put('c'), put('a'), put('b')]);
});

test('pages, includes and expressions keep the order', async () => {
  await api.sendAll([put('d', 'c'), put('e', 'song/b')]);
  expect(await order()).toBe('dcaeb');
  expect(await graphOf(api, 'list', 'songs')).toEqual({ x: 'dcaeb', y: '' });
  expect(await valuesOf(api, 'list', "songs.filter(s, s.id != 'a').map(s, s.id).join('')")).toMatchObject({
    x: 'dceb',
  });
  expect(await relatedIds(api, 'list/x', 'songs', { sort: 'id', limit: 2 })).toEqual([...'abcde']);
  expect(await relatedIds(api, 'list/x', 'songs', { sort: '_link.note', limit: 2 })).toHaveLength(5);
});

test('linking again moves a link with one event, and keeps its fields', async () => {
  await api.send(...link('list/x', 'songs', 'a', { fields: { note: 'slow' } }));
  expect(await order()).toBe('cab');
  const asOf = await api.head();
  await api.send(...put('a', 'c'));
  expect([await order(), await api.head()]).toEqual(['acb', asOf + 1]);
  await api.send(...put('a'));
  expect(await order()).toBe('cba');
  expect((await related(api, 'song/a', 'lists'))[0]._link.note).toBe('slow');
  expect(idsOf((await api.get('list/x', { asOf, include: 'songs' })).songs)).toEqual([...'cab']);
});

test('a move to where a link is changes nothing', async () => {
  for (const command of [put('b'), put('c', 'a'), put('a', 'b'), put('a', 'a')]) await expectNoChange(api, command);
});

test('before must be in the list', async () => {
  for (const command of [put('d', 'e'), put('d', 'd')])
    expect(await api.refusal(...command)).toMatchObject({ code: 'invalid', errors: [{ path: 'before' }] });
});

test('the reverse name inserts too', async () => {
  await api.sendAll([link('song/d', 'lists', 'x', { before: 'a' }), unlink('song/c', 'lists', 'x')]);
  expect(await order()).toBe('dab');
});

test('a restored member has its place again', async () => {
  await api.sendAll([remove('song/a'), put('d', 'b')]);
  expect(await order()).toBe('cdb');
  await api.send(...restore('song/a'));
  expect(await order()).toBe('cadb');
});

test('a merged member hands its place on, and a merged list is appended', async () => {
  await api.sendAll([put('e', null, 'list/y'), put('b', null, 'list/y'), merge('song/a', 'song/d')]);
  expect(await order()).toBe('cdb');
  await api.send(...merge('list/x', 'list/y'));
  expect(await order('list/y')).toBe('ebcd');
});

test('a clone has the order, and changes apart', async () => {
  await api.sendAll([clone('list/x', 'z'), put('b', 'a', 'list/z')]);
  expect([await order(), await order('list/z')]).toEqual(['cab', 'cba']);
});

test('racing inserts at one spot stand in the order of their commits', async () => {
  const ids = times(30, (n) => `s${n}`);
  await create(api, blank('song', ids));
  const positions = await Promise.all(ids.map(async (id) => [id, (await api.send(...put(id, 'a'))).position]));
  const committed = positions.sort((one, other) => one[1] - other[1]).map(([id]) => id);
  expect(await relatedIds(api, 'list/x', 'songs', { limit: 7 })).toEqual(['c', ...committed, 'a', 'b']);
});

test('thousands of inserts at one spot keep their order when the ranks are spread out', async () => {
  const ids = times(3400, (n) => `s${n}`);
  await create(api, blank('song', ids));
  const inserts = ids.map((id) => put(id, 'a'));
  for (let start = 0; start < inserts.length; start += 250) await api.sendAll(inserts.slice(start, start + 250));
  expect(await relatedIds(api, 'list/x', 'songs', { limit: 500, fields: 'id' })).toEqual(['c', ...ids, 'a', 'b']);
  expect((await api.read('/v1/audit', { action: 'RecordLinksMoved' })).items).not.toEqual([]);
});
