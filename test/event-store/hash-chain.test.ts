import { createHash } from 'node:crypto';
import { beforeEach, expect, test } from '@jest/globals';
import canonicalize from 'canonicalize';
import { anOrder, times } from '../support/helpers.js';
import { useServer } from '../support/server.js';

let api, server;
useServer((...given) => ([api, server] = given));
beforeEach(() => api.sendAll(times(5, (n) => ['PlaceOrder', anOrder(`o${n}`)])));

const verify = (query?) => api.read('/v1/audit/verify', query);
const alter = (statement) => server.sql(`${statement} and tenant = $1`, [api.tenant]);

// The formula that docs/events.md gives to auditors.
const FIELDS =
  'id position type schemaVersion subject version time actor via correlationId causationId traceparent data';
const hashOf = (previous, event) =>
  createHash('sha256')
    .update(canonicalize([previous, api.tenant, ...FIELDS.split(' ').map((name) => event[name])]))
    .digest('hex');

test('anyone can recompute the chain from the feed', async () => {
  const hash = (await api.events()).reduce(hashOf, '0'.repeat(64));
  expect(await verify()).toEqual({ ok: true, position: 5, hash });
});

test.each([
  `data = replace(data::text, '4.50', '0.50')::json`,
  `data = '"\\ud800"'`,
  `actor = 'user/framed'`,
  `via = 'key/other'`,
  `time = time + interval '1 millisecond'`,
  `type = 'NoSuchEvent'`,
  `subject = 'order/other'`,
  `schema_version = 2`,
  `hash = repeat('f', 64)`,
])('verify names the event that had %s', async (change) => {
  await alter(`update relata.event set ${change} where position = 3`);
  expect(await verify()).toMatchObject({ ok: false, brokenAt: 3, position: 2 });
});

test.each([1, 3, 5])('verify names event %i when it is missing', async (position) => {
  await alter(`delete from relata.event where position = ${position}`);
  expect(await verify()).toMatchObject({ ok: false, brokenAt: position });
});

test('a kept hash exposes a chain that was shortened, and then written anew', async () => {
  const { position, hash } = await verify();
  await alter('delete from relata.event where position > 3');
  await alter(`update relata.head set position = 3, hash = '${(await verify()).hash}' where true`);
  expect((await verify()).ok).toBe(true);
  expect(await verify({ position, hash })).toMatchObject({ ok: false, brokenAt: 4 });

  await api.sendAll(times(3, () => ['PlaceOrder', anOrder()]));
  expect(await verify({ position, hash })).toMatchObject({ ok: false, brokenAt: 5 });
});

test('a kept hash holds while the chain grows', async () => {
  const { position, hash } = await verify();
  await api.send('PlaceOrder', anOrder());
  expect(await verify({ position, hash })).toMatchObject({ ok: true, position: 6 });
  expect((await api.problemAt('/v1/audit/verify', { position })).code).toBe('invalid-query');
});
