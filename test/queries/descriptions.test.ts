import { beforeEach, expect, test } from '@jest/globals';
import { Validator } from '@seriousme/openapi-schema-validator';
import { z } from 'zod';
import { useTenant } from '../support/shared.js';
import { loadShop } from './support/shop.js';

let api, server;
useTenant((tenant, shared) => ([api, server] = [tenant, shared]));
beforeEach(() => loadShop(api, { wholesaler: { extends: 'customer', fields: { rebate: { kind: 'decimal' } } } }));

test('the catalog has coded and declared types, with their fields and relations in both directions', async () => {
  const { types } = await api.read('/v1/catalog');
  const { order, customer, region, wholesaler } = Object.fromEntries(types.map((type) => [type.name, type]));
  expect(order.origin).toBe('coded');
  expect(order.relations).toContainEqual({
    name: 'lines',
    kind: 'ref',
    direction: 'reverse',
    to: ['orderLine'],
    field: 'order',
  });
  expect(customer.fields.filter(({ declared }) => declared)).toMatchObject([
    { name: 'name', kind: 'text', required: true },
    { name: 'country', kind: 'text', required: false, index: true, aliases: ['land'] },
    { name: 'region', kind: 'ref', to: ['region'] },
  ]);
  expect(customer.relations).toContainEqual({
    name: 'region',
    kind: 'ref',
    direction: 'forward',
    to: ['region'],
    field: 'region',
  });
  expect(customer.relations).toContainEqual({
    name: 'orders',
    kind: 'ref',
    direction: 'reverse',
    to: ['order'],
    field: 'customer',
  });
  expect(region.relations).toContainEqual({
    name: 'customers',
    kind: 'ref',
    direction: 'reverse',
    to: ['customer'],
    field: 'region',
  });
  expect(wholesaler.extends).toBe('customer');
  expect(wholesaler.fields.map(({ name }) => name)).toEqual(expect.arrayContaining(['country', 'rebate']));
});

test("a tenant's OpenAPI document is valid, and its types' answers fit it", async () => {
  const document = await api.read('/v1/openapi.json');
  expect(await new Validator().validate(document)).toEqual({ valid: true });
  const schemaAt = (path) => document.paths[path].get.responses[200].content['application/json'].schema;
  expect(Object.keys(schemaAt('/v1/data/wholesaler/{id}').properties)).toEqual(
    expect.arrayContaining(['id', 'name', 'country', 'region', 'rebate']),
  );
  const page = await api.read('/v1/data/customer');
  const schema = z.fromJSONSchema(schemaAt('/v1/data/customer'));
  expect(schema.parse(page)).toEqual(page);
  expect(schema.safeParse({ ...page, items: [{ ...page.items[0], name: null }] }).success).toBe(false);
});

test("neither the public document nor another tenant shows a tenant's types", async () => {
  const other = await server.operator.newTenant();
  expect(JSON.stringify(await api.read('/v1/openapi.json'))).toContain('wholesaler');
  for (const answer of [api.read('/openapi.json'), other.read('/v1/openapi.json'), other.read('/v1/catalog')]) {
    expect(JSON.stringify(await answer)).not.toContain('wholesaler');
  }
  expect((await fetch(`${api.url}/v1/openapi.json`)).status).toBe(401);
});
