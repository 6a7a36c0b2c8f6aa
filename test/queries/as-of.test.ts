import { beforeEach, expect, test } from '@jest/globals';
import { aLine, SetClock } from '../support/helpers.js';
import { useServer } from '../support/server.js';
import { create, idsOf } from './support/records.js';
import { loadShop } from './support/shop.js';

const clock = new SetClock('2026-05-10T10:00:00Z');
let api;
useServer((tenant) => (api = tenant), { clock });

const visit = {
  sort: '-day',
  fields: { day: { kind: 'date' }, customer: { kind: 'ref', to: 'customer', reverse: 'visits' } },
};

beforeEach(() => {
  clock.time = '2026-05-10T10:00:00Z';
  return loadShop(api, { visit });
});

const VIEWS = [
  ['order/1', 'customer.region,lines.item._tally'],
  ['order/3', 'customer.orders'],
  ['customer/ada', 'orders.lines,region.customers'],
  ['region/north', 'customers.orders'],
  ['region/south', 'customers'],
  ['product/tea', 'orderLines.order'],
  ['product/jam', 'orderLines.order.customer'],
  ['orderLine/1/2', 'order,item'],
];

const readViews = (query?) => Promise.all(VIEWS.map(([ref, include]) => api.get(ref, { include, ...query })));

test.each([
  ['a field changed', 'UpdateRecord', { ref: 'region/north', fields: { name: 'Arctic' } }],
  ['a ref moved', 'UpdateRecord', { ref: 'customer/bo', fields: { region: 'south' } }],
  ['a ref was cleared', 'UpdateRecord', { ref: 'customer/ada', fields: { region: null } }],
  ['a referrer was created', 'CreateRecord', { type: 'customer', fields: { name: 'Di', region: 'north' } }],
  ['a record was deleted', 'DeleteRecord', { ref: 'region/south' }],
  ['customers were merged', 'MergeRecords', { from: 'customer/bo', into: 'customer/ada' }],
  ['products were merged', 'MergeRecords', { from: 'product/jam', into: 'product/tea' }],
  ['regions were merged', 'MergeRecords', { from: 'region/north', into: 'region/south' }],
  ['a line was removed', 'RemoveOrderLine', { order: 'order/1', line: 2 }],
  ['a line was added', 'AddOrderLine', { order: 'order/1', ...aLine() }],
  ['a line was changed', 'ChangeOrderLine', { order: 'order/1', line: 2, quantity: 9 }],
  ['a vote was cast', 'CastVote', { target: 'product/tea', value: 1 }],
])('includes read as they did before %s', async (_, command, input) => {
  const [before, position] = [await readViews(), await api.head()];
  clock.time = '2026-05-10T11:00:00Z';
  await api.send(command, input);
  expect(await readViews({ asOf: position })).toEqual(before);
  expect(await readViews({ asOf: '2026-05-10T12:30:00+02:00' })).toEqual(before);
});

test('a record that moved away and back is where it was at each position', async () => {
  const move = async (region) => (await api.send('UpdateRecord', { ref: 'customer/bo', fields: { region } })).position;
  const positions = [await api.head(), await move('south'), await move('north')];
  const regions = await Promise.all(positions.map((asOf) => api.get('region/north', { asOf, include: 'customers' })));
  expect(regions.map(({ customers }) => idsOf(customers))).toEqual([['ada', 'bo'], ['ada'], ['ada', 'bo']]);
});

test("an included relation keeps its type's order", async () => {
  await create(api, {
    'visit/1': { customer: 'cy', day: '2026-01-01' },
    'visit/2': { customer: 'cy', day: '2026-03-01' },
  });
  const { visits } = await api.get('customer/cy', { include: 'visits', asOf: await api.head() });
  expect(idsOf(visits)).toEqual(['2', '1']);
});

test('a record is not found before it was created', async () => {
  expect(await api.problemAt('/v1/data/customer/ada', { asOf: 1 })).toMatchObject({ status: 404, code: 'not-found' });
});
