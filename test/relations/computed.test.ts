import { describe, expect, test } from '@jest/globals';
import { aLine, anOrder, until } from '../support/helpers.js';
import { useServer } from '../support/server.js';
import {
  convert,
  decimal,
  idsOf,
  idsWhere,
  integer,
  load,
  make,
  refTo,
  remove,
  restore,
  stored,
  text,
  update,
} from './support/commands.js';

let api;
let server;
useServer((tenant, started) => ([api, server] = [tenant, started]), { worker: {} });

const book = {
  fields: {
    title: text,
    pages: integer,
    price: decimal,
    out: { kind: 'date' },
    sold: { kind: 'datetime' },
    extra: { kind: 'json' },
    author: refTo('author', { reverse: 'books' }),
  },
};
const RECORDS = {
  'author/x': {},
  'author/y': {},
  'book/a': {
    author: 'x',
    title: 'Tea',
    pages: 9,
    price: '1.10',
    out: '2020-01-02',
    sold: '2026-01-01T01:00:00+02:00',
  },
  'book/b': { author: 'x', title: 'Pots', pages: 91, price: '2.25', out: '2021-03-04' },
};

describe.each([false, true])('with index: %s', (index) => {
  test.each([
    [{ kind: 'text' }, "books.map(b, b.title).join(', ')", 'Tea, Pots', "'Tea, Pots'"],
    [{ kind: 'integer' }, 'books.map(b, b.pages).sum()', 100, '100'],
    [{ kind: 'decimal', scale: 2 }, 'books.map(b, b.price).avg()', '1.68', '1.68'],
    [{ kind: 'boolean' }, 'books.exists(b, b.pages > 50)', true, 'true'],
    [{ kind: 'date' }, 'books.map(b, b.out).max()', '2021-03-04', "'2021-03-04'"],
    [{ kind: 'datetime' }, 'books.map(b, b.sold).min()', '2025-12-31T23:00:00.000Z', "'2025-12-31T23:00:00Z'"],
    [{ kind: 'choice', options: ['busy', 'idle'] }, "books.size() > 1 ? 'busy' : 'idle'", 'busy', "'busy'"],
  ])(
    'a computed %j is filled in, read, filtered, sorted and read at the past',
    async (spec, compute, value, literal) => {
      await load(api, { book, author: {} }, RECORDS);
      await load(api, { book, author: { fields: { result: { ...spec, compute, index } } } });
      const asOf = await api.head();
      expect((await api.get('author/x')).result).toBe(value);
      expect(await idsWhere(api, 'author', `result == ${literal}`)).toEqual(['x']);
      const sorted = async (sort) => idsOf(await api.list('author', { sort, limit: 1 }));
      expect(await sorted('-result')).toEqual(await sorted(`-(${compute})`));
      await api.sendAll([update('book/a', { author: 'y' }), update('book/b', { author: 'y' })]);
      expect(await idsWhere(api, 'author', `result == ${literal}`)).toEqual(['y']);
      expect((await api.get('author/x', { asOf })).result).toBe(value);
      expect((await api.get('book/a', { include: 'author' })).author.result).toBe(value);
    },
  );

  test('a computed ref is followed like any other', async () => {
    const review = { fields: { book: refTo('book'), author: { ...refTo('author'), compute: 'book.author', index } } };
    await load(api, { book, author: {}, review }, { ...RECORDS, 'review/r': { book: 'a' } });
    await api.send(...update('book/a', { author: 'y' }));
    expect(await api.get('review/r', { include: 'author.books' })).toMatchObject({
      author: { id: 'y', books: [{ id: 'a' }] },
    });
    expect(await idsWhere(api, 'review', "author == 'author/y' && author.books.size() == 1")).toEqual(['r']);
  });

  test('a chain is current at every link, whatever the order of its declarations', async () => {
    const field = (compute) => ({ kind: 'integer', compute, index });
    const types = {
      book: { fields: { ...book.fields, share: field('author.doubled - sheets'), sheets: field('pages + 1') } },
      author: {
        fields: { doubled: { kind: 'integer', compute: 'total * 2' }, total: field('books.map(b, b.sheets).sum()') },
      },
    };
    await load(api, types, RECORDS);
    await api.send(...update('book/b', { pages: 19 }));
    expect(await api.list('book')).toMatchObject([{ share: 50 }, { share: 40 }]);
    expect((await api.read('/v1/aggregate/book', { value: 'all:sum(share)' })).items).toEqual([{ all: 90 }]);
    expect(await api.refusal(...update('book/a', { share: 1 }))).toMatchObject({
      code: 'invalid',
      errors: [{ path: 'fields.share' }],
    });
  });

  test('an order takes computed fields', async () => {
    await load(api, {
      order: { fields: { units: { kind: 'integer', compute: 'lines.map(l, l.quantity).sum()', index } } },
    });
    await api.sendAll([
      ['PlaceOrder', anOrder('o')],
      ['AddOrderLine', { order: 'order/o', ...aLine({ quantity: 4 }) }],
    ]);
    expect((await api.get('order/o')).units).toBe(5);
    await api.send('RemoveOrderLine', { order: 'order/o', line: 1 });
    await api.send('ShipOrder', { order: 'order/o' });
    expect(await api.list('order', { filter: 'units == 4' })).toMatchObject([{ units: 4 }]);
  });

  test('reporting views show it', async () => {
    await load(
      api,
      {
        book,
        author: { fields: { worth: { kind: 'decimal', scale: 2, compute: 'books.map(b, b.price).sum()', index } } },
      },
      RECORDS,
    );
    const report = () => server.sql(`select id, worth from "tenant_${api.tenant}".author order by id`);
    await until(report);
    await api.send(...update('book/a', { author: 'y' }));
    expect(await report()).toEqual([
      { id: 'x', worth: '2.25' },
      { id: 'y', worth: '1.10' },
    ]);
  });
});

describe('a stored total', () => {
  const author = (compute = 'books.map(b, b.pages).sum()') => ({ fields: { total: stored('integer', compute) } });
  const total = async () => (await api.get('author/x')).total;

  test('is worked out again when its expression changes, or when it comes back', async () => {
    await load(api, { book, author: author() }, RECORDS);
    await load(api, { book, author: author('books.size()') });
    expect(await total()).toBe(2);
    await load(api, { book, author: {} }, { 'book/c': { author: 'x' } });
    await load(api, { book, author: author('books.size()') }, { 'book/d': { author: 'x' } });
    expect(await total()).toBe(4);
  });

  test('counts a default that a new model fills in once', async () => {
    await load(api, { book, author: author() }, { ...RECORDS, 'book/c': { author: 'x' } });
    await load(api, {
      book: { fields: { ...book.fields, pages: { ...integer, required: true, default: 5 } } },
      author: author(),
    });
    expect(await total()).toBe(105);
  });

  test('is right for a record that was deleted when it was added', async () => {
    const kept = { fields: { ...book.fields, author: refTo('author', { reverse: 'books', onDelete: 'keep' }) } };
    await load(api, { book: kept, author: {} }, RECORDS);
    await api.send(...remove('author/x'));
    await load(api, { book: kept, author: author() });
    await api.sendAll([remove('book/a'), restore('author/x')]);
    expect(await total()).toBe(91);
  });

  test('counts the loose refs that waited for its record', async () => {
    const loose = { fields: { ...book.fields, author: refTo('author', { reverse: 'books', loose: true }) } };
    await load(api, { book: loose, author: author() });
    await api.sendAll([
      make('book/a', { author: 'x', pages: 1 }),
      make('author/x'),
      make('book/b', { author: 'x', pages: 2 }),
    ]);
    expect(await total()).toBe(3);
  });

  test('of a subtype starts with the conversion', async () => {
    await load(api, { book, author: {}, star: { extends: 'author', ...author() } }, RECORDS);
    await api.sendAll([
      convert('author/x', 'star'),
      convert('author/x', 'author'),
      remove('book/a'),
      convert('author/x', 'star'),
    ]);
    expect(await total()).toBe(91);
  });

  test('is left alone by a dry run, and adds no version to its record', async () => {
    await load(api, { book, author: author() }, RECORDS);
    await api.send('ApplyModel', { model: { types: { book, author: author('books.size()') } }, dryRun: true });
    expect(await api.get('author/x')).toMatchObject({ total: 100, _version: 1 });
  });
});

test("a total reads a subtype's field through a reverse ref, as it does through a link", async () => {
  const types = {
    book,
    atlas: { extends: 'book', fields: { maps: integer } },
    author: { fields: { mapCount: stored('integer', 'books.map(b, b.maps).sum()') } },
  };
  await load(api, types, { ...RECORDS, 'atlas/c': { author: 'x', maps: 3 } });
  expect((await api.get('author/x')).mapCount).toBe(3);
});
