import { beforeEach, expect, test } from '@jest/globals';
import { useTenant } from '../support/shared.js';
import { withQuery } from './support/records.js';
import { loadShop } from './support/shop.js';

let api;
useTenant((tenant) => (api = tenant));
beforeEach(() => loadShop(api));

const aggregate = (type, query) => api.read(withQuery(`/v1/aggregate/${type}`, query));
const value = ['n:count(id)', 'sum:sum(total)', 'min:min(orderDate)', 'max:max(quantity)', 'avg:avg(total)'];

test('groups by a path, with null as the last group', async () => {
  expect(await aggregate('order', { by: 'country:customer.country', value })).toEqual({
    items: [
      { country: 'DE', n: 1, sum: '0.30', min: '2026-05-10', max: 3, avg: '0.3' },
      { country: 'SE', n: 2, sum: '13.80', min: '2025-12-31', max: 4, avg: '6.9' },
      { country: null, n: 1, sum: '4.50', min: '2026-05-10', max: 1, avg: '4.5' },
    ],
  });
});

test('groups by several expressions, and filters, sorts and limits', async () => {
  const query = {
    by: ['year:year(order.orderDate)', 'product:item.name'],
    value: 'sold:sum(quantity)',
    filter: 'order.customer.country != null',
    sort: '-sold',
  };
  const items = [
    { year: 2026, product: 'Jam', sold: 6 },
    { year: 2025, product: 'Tea', sold: 2 },
    { year: 2026, product: 'Tea', sold: 1 },
  ];
  expect(await aggregate('orderLine', query)).toEqual({ items });
  expect(await aggregate('orderLine', { ...query, limit: 2 })).toEqual({ items: items.slice(0, 2), cut: true });
});

test('over no rows, the count and the sum are 0 and the rest null', async () => {
  expect((await aggregate('order', { value, filter: 'false' })).items).toEqual([
    { n: 0, sum: '0', min: null, max: null, avg: null },
  ]);
  expect((await aggregate('order', { by: 'status:status', value, filter: 'false' })).items).toEqual([]);
});

test('nulls and deleted records do not count, and relations do not multiply rows', async () => {
  const query = { value: ['all:count(id)', 'placed:count(country)', 'orders:sum(orders.size())'] };
  expect((await aggregate('customer', query)).items).toEqual([{ all: 3, placed: 2, orders: 3 }]);
  await api.send('DeleteRecord', { ref: 'customer/cy' });
  expect((await aggregate('customer', query)).items).toEqual([{ all: 2, placed: 2, orders: 3 }]);
});

test.each([
  ['who', 'spent'],
  ['c1', 'c0'],
  ['group', 'input'],
])('sorts by the output that is named, with the names %s and %s', async (group, total) => {
  const { items } = await aggregate('order', { by: `${group}:customer`, value: `${total}:sum(total)`, sort: group });
  expect(items.map((item) => item[group])).toEqual(['customer/ada', 'customer/bo', 'user/di']);
});
