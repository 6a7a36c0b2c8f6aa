import { beforeEach, describe, expect, test } from '@jest/globals';
import { times } from '../support/helpers.js';
import { useTenant } from '../support/shared.js';
import { create, idsOf, idsWhere, valuesOf, withQuery } from './support/records.js';
import { loadShop } from './support/shop.js';

let api, server;
useTenant((tenant, shared) => ([api, server] = [tenant, shared]));

const visit = {
  sort: '-day',
  fields: { day: { kind: 'date' }, customer: { kind: 'ref', to: 'customer', reverse: 'visits', onDelete: 'keep' } },
};

beforeEach(async () => {
  await loadShop(api, { visit });
  await create(api, {
    'visit/1': { customer: 'cy', day: '2026-01-01' },
    'visit/2': { customer: 'cy', day: '2026-03-01' },
    'visit/3': { customer: 'ada', day: '2026-02-01' },
  });
});

describe('selecting', () => {
  test('repeated filters must all hold, and the count is of all pages', async () => {
    const filter = ["customer.region.name == 'North'", 'total > 1'];
    const page = await api.read(withQuery('/v1/data/order', { filter, count: true, limit: 1 }));
    expect(page).toMatchObject({ items: [{ id: '1' }], count: 2 });
    const last = await api.read(withQuery('/v1/data/order', { filter, count: true, cursor: page.next }));
    expect(last).toMatchObject({ items: [{ id: '2' }], count: 2, next: null });
  });

  test('a resource appears once, however many related ones match', async () => {
    expect(await idsWhere(api, 'region', 'customers.exists(c, c.orders.exists(o, o.total > 0))')).toEqual(['north']);
  });

  test.each([
    ['angstrom', ['ada']],
    ['ÅNGSTRÖM  se', ['ada']],
    ['strauss', ['bo']],
    ['ada de', []],
    [' ', ['ada', 'bo', 'cy']],
  ])('search=%s finds %j', async (search, ids) => {
    expect(idsOf(await api.list('customer', { search }))).toEqual(ids);
  });

  test('deleted records leave lists, relations and totals, but a kept ref resolves', async () => {
    await api.sendAll(['visit/2', 'customer/cy'].map((ref) => ['DeleteRecord', { ref }]));
    expect(idsOf(await api.list('visit'))).toEqual(['3', '1']);
    expect(idsOf(await api.list('visit', { deleted: 'include' }))).toEqual(['2', '3', '1']);
    expect(await api.read('/v1/data/visit', { deleted: 'only', count: true })).toMatchObject({
      items: [{ id: '2', _deletedAt: expect.any(String) }],
      count: 1,
    });
    expect(await valuesOf(api, 'visit', 'customer.visits.size()')).toEqual({ 1: 1, 3: 1 });
    expect((await api.get('visit/1', { include: 'customer.visits' })).customer).toMatchObject({
      name: 'Cy',
      _deletedAt: expect.any(String),
      visits: [{ id: '1' }],
    });
  });

  test('another tenant with the same model and ids is never read', async () => {
    const other = await server.operator.newTenant();
    await loadShop(other, { visit });
    await other.send('UpdateRecord', { ref: 'customer/ada', fields: { country: 'NO' } });
    expect(await idsWhere(other, 'order', "customer.country == 'NO'")).toEqual(['1', '2']);
    expect(await idsWhere(api, 'order', "customer.country == 'NO'")).toEqual([]);
    expect(await valuesOf(other, 'customer', 'visits.size() + orders.size()')).toEqual({ ada: 2, bo: 1, cy: 0 });
    expect((await other.get('customer/cy', { include: 'visits' })).visits).toEqual([]);
  });
});

describe('shaping', () => {
  test('fields keeps only those named, with id, _ref and what is included', async () => {
    const [ada] = await api.list('customer', { fields: 'land,_version', include: 'region' });
    const region = await api.get('region/north');
    expect(ada).toEqual({ id: 'ada', _ref: 'customer/ada', country: 'SE', _version: 1, region });
  });

  test('a ref becomes the resource, and a ref to something outside stays text', async () => {
    const lines = await api.list('orderLine', { include: 'order.customer.region,item', filter: 'line == 1' });
    expect(lines.map(({ item }) => item.name)).toEqual(['Tea', 'Tea', 'Jam', 'Tea']);
    expect(lines[0].order.customer).toMatchObject({ name: 'Ada Ångström', region: { name: 'North' } });
    expect(lines[3].order.customer).toBe('user/di');
  });

  test("a relation becomes an array in its type's order", async () => {
    const customers = await api.list('customer', { include: 'visits,orders' });
    expect(customers.map(({ visits }) => idsOf(visits))).toEqual([['3'], [], ['2', '1']]);
    expect(customers.map(({ orders }) => idsOf(orders))).toEqual([['1', '2'], ['3'], []]);
  });

  test('only a cut array is flagged', async () => {
    await create(api, Object.fromEntries(times(1000, (n) => [`visit/more${n}`, { customer: 'bo' }])));
    const read = () => api.list('customer', { include: 'visits,orders', fields: 'name' });
    expect((await read()).map(({ _cut }) => _cut)).toEqual([undefined, undefined, undefined]);
    await create(api, { 'visit/last': { customer: 'bo' } });
    expect((await read()).map(({ visits, _cut }) => [visits.length, _cut])).toEqual([
      [1, undefined],
      [1000, ['visits']],
      [2, undefined],
    ]);
  });
});

describe('the related route', () => {
  test('lists a relation with all the parameters of a list', async () => {
    expect(idsOf(await api.all('/v1/data/customer/cy/visits', { limit: 1 }))).toEqual(['2', '1']);
    expect(idsOf(await api.all('/v1/data/customer/ada/orders', { sort: '-total', limit: 1 }))).toEqual(['2', '1']);
    expect(
      await api.read('/v1/data/order/1/lines', { filter: 'quantity > 1', include: 'item', count: true }),
    ).toMatchObject({ items: [{ line: 2, item: { name: 'Jam' } }], count: 1, next: null });
  });

  test('lists the target of a ref, if there is one', async () => {
    expect(await api.all('/v1/data/order/3/customer')).toMatchObject([{ name: 'Bo Strauß' }]);
    expect(await api.all('/v1/data/customer/cy/region')).toEqual([]);
  });

  test('takes the same filter whether the target is a record or something outside', async () => {
    const query = { filter: "country == 'SE'" };
    expect(idsOf(await api.all('/v1/data/order/1/customer', query))).toEqual(['ada']);
    expect(await api.all('/v1/data/order/4/customer', query)).toEqual([]);
  });

  test.each([
    ['customer/nobody/orders', /customer\/nobody/],
    ['customer/ada/ordrs', /ordrs.*orders/],
    ['custmer/ada/orders', /custmer.*customer/],
  ])('%s is not found', async (path, detail) => {
    expect(await api.problemAt(`/v1/data/${path}`)).toMatchObject({
      status: 404,
      detail: expect.stringMatching(detail),
    });
  });
});

test('_references pages through the live coded and declared resources that point at one', async () => {
  await create(api, { 'visit/4': { customer: 'ada' } });
  await api.sendAll([
    ['UpdateRecord', { ref: 'visit/3', fields: { customer: 'bo' } }],
    ['UpdateRecord', { ref: 'visit/1', fields: { customer: 'ada' } }],
    ['DeleteRecord', { ref: 'visit/4' }],
    ['RecordPayable', { id: 'p', recipient: 'customer/ada', source: 'customer/ada', amount: 1, currency: 'EUR' }],
  ]);
  expect(await api.all('/v1/data/customer/ada/_references', { limit: 1 })).toEqual([
    { from: 'order/1', via: 'customer' },
    { from: 'order/2', via: 'customer' },
    { from: 'payable/p', via: 'recipient' },
    { from: 'payable/p', via: 'source' },
    { from: 'visit/1', via: 'customer' },
  ]);
  expect(await api.read('/v1/data/region/south/_references', { count: true })).toEqual({
    items: [],
    next: null,
    count: 0,
  });
});
