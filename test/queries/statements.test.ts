import { expect, test } from '@jest/globals';
import { anOrder, times } from '../support/helpers.js';
import { useServer } from '../support/server.js';
import { statementsDuring } from '../support/statements.js';
import { create } from './support/records.js';
import { loadShop } from './support/shop.js';

let api;
useServer((tenant) => (api = tenant));

async function countedRead(path, query) {
  let items;
  const statements = await statementsDuring(async () => ({ items } = await api.read(path, query)));
  return { items, statements: statements.length };
}

test('a list with nested includes runs as many statements for 500 rows as for 5', async () => {
  await loadShop(api);
  const records = times(500, (n) => [
    [`region/r${n}`, { name: `Region ${n}` }],
    [`customer/c${n}`, { name: `Customer ${n}`, region: `r${n}` }],
  ]);
  await create(api, Object.fromEntries(records.flat()));
  await api.sendAll(times(500, (n) => ['PlaceOrder', anOrder(`o${n}`, { customer: `customer/c${n}` })]));

  const query = { filter: "id.startsWith('o')", include: 'customer.region.customers,lines.item._tally', count: true };
  await api.read('/v1/data/order', { ...query, limit: 1 });
  const few = await countedRead('/v1/data/order', { ...query, limit: 5 });
  const many = await countedRead('/v1/data/order', { ...query, limit: 500 });

  expect([few.items.length, many.items.length]).toEqual([5, 500]);
  for (const { id, customer, lines } of many.items) {
    const n = id.slice(1);
    expect(customer.region).toMatchObject({ name: `Region ${n}`, customers: [{ name: `Customer ${n}` }] });
    expect(lines).toMatchObject([{ item: { name: 'Tea', _tally: { score: 0 } } }]);
  }
  expect(few.statements).toBeGreaterThan(0);
  expect(many.statements).toBe(few.statements);
});
