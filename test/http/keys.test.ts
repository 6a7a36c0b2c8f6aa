import { expect, test } from '@jest/globals';
import { Api } from '../support/api.js';
import { anOrder, until } from '../support/helpers.js';
import { startServer, useServer } from '../support/server.js';

let api, server;
useServer((...given) => ([api, server] = given));

const revoke = async (by, { keyId }) => (await by.call('DELETE', `/v1/keys/${keyId}`)).status;
const statusFor = async (holder) => (await holder.call('GET', '/v1/events')).status;

test('the key is checked before the body is read', async () => {
  const { status, headers } = await new Api(api.url, 'wrong').attempt('PlaceOrder', '{');
  expect([status, headers.get('www-authenticate')]).toEqual([401, 'Bearer']);
});

test('no table holds a key', async () => {
  const stored = JSON.stringify(await server.sql('select * from relata.api_key'));
  expect(stored).toContain(api.keyId);
  expect(stored).not.toContain(api.key.split('.').at(-1));
});

test('a key acts as its actor', async () => {
  const service = await api.issueKey({ roles: ['admin'], actor: 'service/shop' });
  await service.send('PlaceOrder', anOrder());
  await service.send('PlaceOrder', anOrder(), { 'relata-actor': 'user/ada' });
  expect(await api.events()).toMatchObject([
    { actor: 'service/shop', via: null },
    { actor: 'user/ada', via: 'service/shop' },
  ]);
});

test('only the operator names another tenant', async () => {
  const admin = await server.operator.issueKey({ roles: ['admin'] });
  for (const holder of [api, admin]) {
    expect((await holder.call('POST', '/v1/keys', { body: { tenant: 'new', roles: [] } })).body.code).toBe('forbidden');
  }
  expect(await statusFor(await api.issueKey({ tenant: api.tenant, roles: ['admin'] }))).toBe(200);
  expect((await server.operator.call('POST', '/v1/keys', { body: { tenant: 'a/b', roles: [] } })).body.code).toBe(
    'invalid',
  );
});

test('a key is revoked by its tenant or the operator, at once here and soon in other processes', async () => {
  const second = await startServer({ database: server.database });
  const [one, other] = [await api.issueKey({ roles: ['admin'] }), await api.issueKey({ roles: ['admin'] })];
  expect([await statusFor(one), await statusFor(one.at(second))]).toEqual([200, 200]);
  expect(await revoke(await server.operator.newTenant(), one)).toBe(404);
  expect(await revoke(api, { keyId: '%00' })).toBe(404);

  expect([await revoke(api, one), await revoke(server.operator, other)]).toEqual([204, 204]);
  expect([await statusFor(one), await statusFor(other)]).toEqual([401, 401]);
  await until(async () => expect(await statusFor(one.at(second))).toBe(401));
  await second.stop();
});

test('tenants with the same ids and idempotency keys share nothing', async () => {
  const other = await server.operator.newTenant();
  const as = { 'relata-actor': 'user/ada', 'idempotency-key': 'k' };
  await api.sendAll(
    [
      ['PlaceOrder', anOrder('o')],
      ['Like', { target: 'order/o' }],
      ['ShipOrder', { order: 'order/o' }],
    ],
    as,
  );
  expect((await other.refusal('Like', { target: 'order/o' })).code).toBe('unknown-reference');
  expect(await other.send('PlaceOrder', anOrder('o'), as)).toMatchObject({ version: 1, position: 1 });
  expect(await other.list('order')).toMatchObject([{ number: 1, status: 'placed', lines: [{ line: 1 }] }]);
  expect((await other.get('tally/order/o', { asOf: 9 })).likes).toBe(0);
  expect(await other.all('/v1/audit', { subject: 'order/o' })).toHaveLength(1);
});
