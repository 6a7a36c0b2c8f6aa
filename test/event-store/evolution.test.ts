import { afterEach, expect, test } from '@jest/globals';
import { Rebuilder } from '#event-store';
import { times } from '../support/helpers.js';
import { startServer } from '../support/server.js';
import { counters, storedSum } from './counters.js';

let server;
afterEach(() => server.stop());

/** Stops the running release, if given, and starts another on the same database. */
async function release(options, earlier?) {
  await earlier?.stop();
  const { probe, modules } = counters(options);
  server = await startServer({ database: earlier?.database, modules });
  return { probe, api: server.operator };
}

const count = (api, length) => api.sendAll(times(length, () => ['Count', {}]));
const inTens = (data) => ({ by: data.by * 10 });
const plusOne = (data) => ({ by: data.by + 1 });

test('a long stream loads from its last snapshot', async () => {
  await count((await release()).api, 1000);
  await count(server.operator, 34);
  const { api, probe } = await release({}, server);
  await api.send('Count', { expectSum: 1035 });
  expect(probe.folds).toBe(35);
});

test('snapshots of another state version are passed over until a rebuild renews them', async () => {
  await count((await release()).api, 250);
  let { api, probe } = await release({ stateVersion: 2 }, server);
  await api.send('Count', { expectSum: 251 });
  expect(probe.folds).toBe(251);

  await server.app.get(Rebuilder).rebuild('default');
  ({ api, probe } = await release({ stateVersion: 2 }, server));
  await api.send('Count', { expectSum: 252 });
  expect(probe.folds).toBe(52);
});

test('old events are upcast for every reader, and stay as they were stored', async () => {
  await (await release()).api.send('Count', { by: 1 });
  await (await release({ upcasters: [inTens] }, server)).api.send('Count', { by: 5, expectSum: 15 });
  const { api } = await release({ upcasters: [inTens, plusOne] }, server);
  await api.send('Count', { by: 100, expectSum: 117 });

  expect(await api.events()).toMatchObject([11, 6, 100].map((by) => ({ schemaVersion: 3, data: { by } })));
  await server.app.get(Rebuilder).rebuild('default');
  expect(await storedSum(server, api)).toBe(117);
  const stored = await server.sql('select schema_version::int as version, data from relata.event order by position');
  expect(stored).toEqual([1, 5, 100].map((by, n) => ({ version: n + 1, data: { by } })));
  expect((await api.read('/v1/audit/verify')).ok).toBe(true);
});

test('an event from a newer release is an error, not a guess', async () => {
  await (await release({ upcasters: [inTens] })).api.send('Count', {});
  const { api } = await release({}, server);
  expect((await api.attempt('Count', {})).status).toBe(500);
  expect(server.logs.at(-1).error.message).toContain('Counted version 2 was written by a newer release');
});
