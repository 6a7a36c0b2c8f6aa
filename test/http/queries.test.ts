import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { aLine, anOrder, SetClock, times } from '../support/helpers.js';
import { useServer } from '../support/server.js';

const clock = new SetClock('2026-05-10T10:00:00Z');
let api;
useServer((tenant) => (api = tenant), { clock });

const order = 'order/o';

describe('lists', () => {
  const long = 'x'.repeat(30_000);
  const reasons = [null, 'a', 'B', 'é', '', `${long}b`, `${long}a`];
  const NUMERIC = ['total', 'number', 'quantity', '_version'];
  const SORTABLE = [
    ...NUMERIC,
    'id',
    'customer',
    'status',
    'shippedDate',
    'cancelReason',
    '_updatedAt',
    '_ref',
    '_deletedAt',
  ];

  const byKeys = (keys) => (one, other) => {
    for (const [name, isDescending] of [...keys, ['id', false]]) {
      const [a, b] = [one[name], other[name]].map((value) => (NUMERIC.includes(name) ? Number(value) : value));
      if (a === b) continue;
      if (a === null || b === null) return a === null ? 1 : -1;
      return a < b === isDescending ? 1 : -1;
    }
    return 0;
  };

  test('any sort pages through each row once, nulls last and ties by id', async () => {
    for (const n of times(24)) {
      clock.time = `2026-05-10T10:00:00.00${n >> 3}Z`;
      const input = anOrder(`o${n}`, { customer: `customer/${n % 3}`, lines: [aLine({ quantity: (n % 4) * 7 + 1 })] });
      const { ref } = await api.send('PlaceOrder', input);
      if (n % 3 === 0) await api.send('ShipOrder', { order: ref, shippedDate: `2026-06-0${(n % 2) + 1}` });
      else await api.send('CancelOrder', { order: ref, reason: reasons[n % 7] });
    }
    const orders = await api.list('order');
    const key = fc.tuple(fc.constantFrom(...SORTABLE), fc.boolean());
    const property = fc.asyncProperty(
      fc.array(key, { minLength: 1, maxLength: 3 }),
      fc.integer({ min: 1, max: 8 }),
      async (keys, limit) => {
        const sort = keys.map(([name, isDescending]) => (isDescending ? '-' : '') + name).join();
        const paged = await api.list('order', { sort, limit });
        expect(paged.map(({ id }) => id)).toEqual(orders.toSorted(byKeys(keys)).map(({ id }) => id));
      },
    );
    const examples = [false, true].map((isDescending) => [[['cancelReason', isDescending]], 1]);
    await fc.assert(property, { seed: 7, numRuns: 40, examples });
  });

  test('derived fields sort too', async () => {
    await api.sendAll([
      ...[3, 5, 4].map((stars, n) => ['Rate', { target: `post/${n}`, stars }]),
      ['Like', { target: 'post/3' }],
    ]);
    const tallies = await api.list('tally', { sort: '-ratingAverage', limit: 1 });
    expect(tallies.map(({ target }) => target)).toEqual(['post/1', 'post/2', 'post/0', 'post/3']);
  });

  test('a page has 100 items by default, and counts all only when asked', async () => {
    await api.sendAll(times(101, () => ['PlaceOrder', anOrder()]));
    const first = await api.read('/v1/data/order');
    expect([first.items.length, first.count]).toEqual([100, undefined]);
    expect(await api.read('/v1/data/order', { cursor: first.next, count: true })).toMatchObject({
      next: null,
      count: 101,
    });
    expect((await api.read('/v1/data/order', { limit: 101 })).next).toBeNull();
  });

  const cursorOf = (...place) => Buffer.from(JSON.stringify(place)).toString('base64url');

  test.each([
    [{ sort: 'totl' }, 'totl'],
    [{ sort: 'constructor' }, 'constructor'],
    [{ sort: 'id; drop table x' }, 'cannot be read'],
    [{ sort: 'lines' }, 'this is a list'],
    [{ limit: 0 }, 'limit'],
    [{ limit: 1001 }, 'limit'],
    [{ limit: '1.5' }, 'limit'],
    [{ count: 'yes' }, 'count'],
    [{ colour: 'red' }, 'colour'],
    [{ cursor: 'nonsense' }, 'cursor'],
    [{ cursor: cursorOf('order:id', '\0') }, 'cursor'],
    [{ cursor: cursorOf('order:id', 'a'), sort: '-id' }, 'cursor'],
    [{ cursor: cursorOf('order:total,id', 'x', 'a'), sort: 'total' }, 'cursor'],
    [{ cursor: cursorOf('order:orderDate,id', '0000-01-01', 'a'), sort: 'orderDate' }, 'cursor'],
  ])('%j is an invalid query', async (query, cause) => {
    const problem = await api.problemAt('/v1/data/order', query);
    expect(problem).toMatchObject({ status: 400, code: 'invalid-query', detail: expect.stringContaining(cause) });
  });
});

describe('one resource', () => {
  test('reads as it was at any position or time', async () => {
    const past = [];
    const commands = [
      ['PlaceOrder', anOrder('o', { lines: [aLine(), aLine()] })],
      ['PlaceOrder', anOrder('other')],
      ['RemoveOrderLine', { order, line: 2 }],
      ['ShipOrder', { order }],
    ];
    for (const [n, [name, input]] of commands.entries()) {
      clock.time = `2026-06-0${n + 1}T12:00:00Z`;
      await api.send(name, input);
      past.push(await api.get(order));
    }
    for (const [n, then] of past.entries()) {
      for (const asOf of [n + 1, `2026-06-0${n + 1}T12:00:00Z`, `2026-06-0${n + 2}T13:59:59.999+02:00`]) {
        expect(await api.get(order, { asOf })).toEqual(then);
      }
    }
    expect(await api.get(order, { asOf: 99 })).toEqual(past.at(-1));
    expect((await api.get('orderLine/o/2', { asOf: 2 })).line).toBe(2);
    for (const asOf of [0, '2026-06-01T11:59:59.999Z']) {
      expect((await api.problemAt('/v1/data/order/o', { asOf })).code).toBe('not-found');
    }
    for (const asOf of [-1, 'soon', '1e3', '9'.repeat(30)]) {
      expect((await api.problemAt('/v1/data/order/o', { asOf })).code).toBe('invalid-query');
    }
  });

  test('reads on both sides of a snapshot', async () => {
    await api.send('PlaceOrder', anOrder('o'));
    await api.sendAll(times(210, (n) => ['ChangeOrderLine', { order, line: 1, quantity: n + 2 }]));
    for (const asOf of [99, 100, 101, 200, 211]) {
      expect(await api.get(order, { asOf })).toMatchObject({ quantity: asOf, _version: asOf });
    }
  });

  test.each([
    'nothing',
    'nothing/1',
    'order/x',
    'order/%00',
    'order/x/_history',
    'order/%00/_history',
    'orderLine/x',
    '__proto__',
  ])('/v1/data/%s is not found', async (path) => {
    expect((await api.problemAt(`/v1/data/${path}`)).code).toBe('not-found');
  });
});

test('a list of large resources comes in short pages, and misses none', async () => {
  for (const n of times(40))
    await api.send('PlaceOrder', anOrder(`o${n + 10}`, { lines: [aLine({ description: 'x'.repeat(990_000) })] }));
  expect((await api.read('/v1/data/order', { fields: 'total' })).items.length).toBeLessThan(40);
  expect((await api.list('order', { fields: 'total' })).map(({ id }) => id)).toEqual(times(40, (n) => `o${n + 10}`));
});
