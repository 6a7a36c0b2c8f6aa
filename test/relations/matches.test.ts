import { beforeEach, expect, test } from '@jest/globals';
import { aLine, anOrder } from '../support/helpers.js';
import { useTenant } from '../support/shared.js';
import {
  clone,
  graphOf,
  idsOf,
  idsWhere,
  integer,
  link,
  load,
  make,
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

beforeEach(() =>
  load(
    api,
    {
      band: {
        fields: { low: integer, high: integer },
        relations: {
          books: { kind: 'match', to: 'book', where: 'price >= _owner.low && price < _owner.high', reverse: 'bands' },
          goods: {
            kind: 'match',
            to: ['book', 'order'],
            where: 'coalesce(price, total) >= _owner.high',
            reverse: 'below',
          },
        },
      },
      book: { fields: { title: text, price: integer } },
    },
    {
      'band/x': { low: 0, high: 10 },
      'band/y': { low: 5, high: 20 },
      'band/z': {},
      'book/a': { title: 'Tea', price: 7 },
      'book/b': { title: 'Pots', price: 3 },
      'book/c': { title: 'Tea pots', price: 10 },
    },
  ),
);

test('holds the targets for which its condition is true, from both sides', async () => {
  expect(await graphOf(api, 'band', 'books')).toEqual({ x: 'ab', y: 'ac', z: '' });
  expect(await graphOf(api, 'book', 'bands')).toEqual({ a: 'xy', b: 'x', c: 'y' });
  expect(await idsWhere(api, 'book', 'bands.all(b, b.low == 0)')).toEqual(['b']);
  expect(idsOf(await api.list('band', { sort: '-books.map(b, b.price).max()', limit: 1 }))).toEqual([...'yxz']);
  expect((await api.read('/v1/aggregate/band', { value: 'n:sum(books.size())' })).items).toEqual([{ n: 4 }]);
});

test('the related route pages, filters, sorts, searches and counts', async () => {
  expect(await relatedIds(api, 'band/x', 'books', { sort: 'price', limit: 1 })).toEqual(['b', 'a']);
  expect(await relatedIds(api, 'band/y', 'books', { search: 'pots' })).toEqual(['c']);
  expect(await api.read('/v1/data/book/a/bands', { filter: 'low > 0', count: true })).toMatchObject({
    count: 1,
    items: [{ id: 'y' }],
  });
});

test('follows changes on either side, and asOf shows what matched then', async () => {
  const asOf = await api.head();
  await api.sendAll([
    update('book/b', { price: 15 }),
    remove('book/a'),
    make('book/d', { price: 1 }),
    clone('band/y', 'w'),
    update('band/y', { high: 11 }),
  ]);
  expect(await graphOf(api, 'band', 'books')).toEqual({ w: 'bc', x: 'd', y: 'c', z: '' });
  expect((await api.get('band/x', { asOf, include: 'books.bands' })).books).toMatchObject([
    { id: 'a', bands: [{ id: 'x' }, { id: 'y', high: 20 }] },
    { id: 'b', price: 3, bands: [{ id: 'x' }] },
  ]);
  await api.send(...restore('book/a'));
  expect(await relatedIds(api, 'band/x', 'books')).toEqual(['a', 'd']);
});

test('reaches several types, coded ones too', async () => {
  await api.send('PlaceOrder', anOrder('o', { lines: [aLine({ unitPrice: 25 })] }));
  expect(await graphOf(api, 'band', 'goods')).toEqual({ x: 'co', y: 'o', z: '' });
  expect(await relatedIds(api, 'band/x', 'goods', { limit: 1, sort: 'total' })).toEqual(['o', 'c']);
  expect(await relatedIds(api, 'order/o', 'below')).toEqual(['x', 'y']);
  expect(await graphOf(api, 'book', 'below')).toEqual({ a: '', b: '', c: 'x' });
});

test('has no links to make, remove or list', async () => {
  for (const command of [link('band/x', 'books', 'c'), unlink('book/a', 'bands', 'x')])
    expect(await api.refusal(...command)).toMatchObject({ code: 'invalid', errors: [{ path: 'relation' }] });
  expect(await related(api, 'book/a', '_references')).toEqual([]);
});
