import { describe, expect, test } from '@jest/globals';
import { aLine, anOrder, SetClock, times } from '../support/helpers.js';
import { useServer } from '../support/server.js';

const clock = new SetClock('2026-05-10T10:00:00Z');
let api;
useServer((tenant) => (api = tenant), { clock });

const order = 'order/o';
const positions = async (query) => (await api.all('/v1/audit', { limit: 2, ...query })).map(({ position }) => position);

describe('entries of events', () => {
  test('say who changed what, through which key', async () => {
    await api.send('PlaceOrder', anOrder('o'));
    await api.send('CancelOrder', { order, reason: 'late' }, { 'relata-actor': 'user/bo' });
    const [cancelled, placed] = await api.all('/v1/audit');
    expect(cancelled).toEqual({
      position: 2,
      time: '2026-05-10T10:00:00.000Z',
      occurredAt: null,
      actor: 'user/bo',
      via: `key/${api.keyId}`,
      action: 'OrderCancelled',
      subject: order,
      changes: { status: { from: 'placed', to: 'cancelled' }, cancelReason: { from: null, to: 'late' } },
      details: null,
    });
    expect(placed).toMatchObject({ via: null, changes: { total: { from: null, to: '4.50' } } });
    expect(await api.history(order)).toEqual([placed, cancelled]);
  });

  test('have the right changes when a filter picks them out of a long stream', async () => {
    await api.send('PlaceOrder', anOrder('o'));
    const change = (quantity) => ['ChangeOrderLine', { order, line: 1, quantity }];
    for (const start of [2, 101, 200]) {
      await api.sendAll(times(98, (n) => change(start + n)));
      await api.sendAll([change(start + 98)], { 'relata-actor': 'user/bo' });
    }
    const entries = await api.all('/v1/audit', { actor: 'user/bo' });
    expect(entries.map(({ changes }) => changes.quantity)).toEqual([298, 199, 100].map((to) => ({ from: to - 1, to })));
    const history = await api.history(order, { limit: 70 });
    expect(history.map(({ changes }) => changes.quantity.to)).toEqual(times(298, (n) => n + 1));
  });

  test('filter by time, inclusive at both ends', async () => {
    for (const time of ['11T00:00:00.000', '11T23:59:59.999', '12T00:00:00.000', '13T08:00:00.000']) {
      clock.time = `2026-05-${time}Z`;
      await api.send('PlaceOrder', anOrder());
    }
    expect(await positions({ from: '2026-05-11T23:59:59.999Z', to: '2026-05-12T02:00:00+02:00' })).toEqual([3, 2]);
    expect(await positions({ from: '2026-05-11', to: '2026-05-11' })).toEqual([2, 1]);
    expect(await positions({ from: '0001-01-01', to: '9999-12-31' })).toEqual([4, 3, 2, 1]);
    expect(await positions({ from: '2026-05-14' })).toEqual([]);
    expect((await api.problemAt('/v1/audit', { from: 'yesterday' })).code).toBe('invalid-query');
  });
});

describe("other services' trails", () => {
  const entry = (values) => ['RecordAuditEntry', { log: 'shop', action: 'viewed', ...values }];

  test('are listed with their own action and subject, among the events', async () => {
    await api.sendAll([
      ['PlaceOrder', anOrder('o')],
      entry({ subject: order }),
      ['AddOrderLine', { order, ...aLine() }],
      entry({ action: 'OrderPlaced', subject: 'cart/1' }),
      entry(),
      ['ShipOrder', { order }],
    ]);
    expect(await positions({ subject: order })).toEqual([6, 3, 2, 1]);
    expect(await positions({ action: 'OrderPlaced' })).toEqual([4, 1]);
    expect(await positions({ action: 'viewed', subject: order })).toEqual([2]);
    expect(await positions({ action: 'AuditEntryRecorded' })).toEqual([]);
    expect(await positions({ subject: 'auditLog/shop' })).toEqual([5]);
    expect((await api.history(order, { limit: 1 })).map(({ position }) => position)).toEqual([1, 2, 3, 6]);
    expect((await api.history('auditLog/shop')).map(({ position }) => position)).toEqual([2, 4, 5]);
    expect((await api.read('/v1/audit', { subject: order, count: true, limit: 1 })).count).toBe(4);
  });

  test('keep their details exactly', async () => {
    const details = '{"__proto__":{"a":1},"10":[1e-7,null,"\\u2028"],"9":{"toJSON":"x"},"":false}';
    await api.send(
      'RecordAuditEntry',
      `{"log":"l","action":"a","occurredAt":"2026-01-01t01:00:00+01:00","details":${details}}`,
    );
    const [stored] = await api.all('/v1/audit');
    expect(Object.entries(stored.details).sort()).toEqual(Object.entries(JSON.parse(details)).sort());
    expect(stored).toMatchObject({ occurredAt: '2026-01-01T00:00:00.000Z', changes: {} });
    expect((await api.read('/v1/audit/verify')).ok).toBe(true);
  });

  test('take no entry after the seal, however they race', async () => {
    expect((await api.refusal('SealAuditLog', { log: 'shop' })).code).toBe('not-found');
    await api.sendAll([entry()]);
    const { ok } = await api.race(times(30, (n) => (n === 15 ? ['SealAuditLog', { log: 'shop' }] : entry())));
    expect((await api.events()).at(-1).type).toBe('AuditLogSealed');
    expect(await api.get('auditLog/shop')).toMatchObject({ entries: ok, sealed: true });
    expect(await api.brokenRule(...entry())).toBe('sealedLogTakesNoEntries');
  });

  test('page without loss when entries are too large for one page', async () => {
    for (let n = 0; n < 11; n++) await api.sendAll([entry({ details: 'x'.repeat(990_000) })]);
    expect((await api.read('/v1/audit')).items.length).toBeLessThan(11);
    expect(await positions({ limit: 100 })).toEqual(times(11, (n) => 11 - n));
  });
});

test('a history whose entries are far larger than its events comes in short pages', async () => {
  await api.send('PlaceOrder', anOrder('o', { lines: [aLine(), aLine({ description: 'x'.repeat(900_000) })] }));
  await api.sendAll(times(11, (n) => ['ChangeOrderLine', { order, line: 1, quantity: n + 2 }]));
  expect((await api.read('/v1/data/order/o/_history')).items.length).toBeLessThan(7);
  expect((await api.history(order)).map(({ position }) => position)).toEqual(times(12, (n) => n + 1));
});
