import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { Catalogs } from '#catalog';
import { Extensions } from '#common';
import { AggregateRegistry, PROJECTIONS, Rebuilder } from '#event-store';
import { aLine, anOrder, times } from '../support/helpers.js';
import { useServer } from '../support/server.js';

let api, server;
useServer((...given) => ([api, server] = given));

const one = fc.constantFrom;
const id = one('a', 'b', 'c', 'd');
const refTo = (type) => id.map((value) => `${type}/${value}`);
const maybe = (value) => fc.option(value, { nil: undefined, freq: 2 });
const day = one('2026-05-09', '2026-05-10', '2026-05-12');
const text = one('plain', `'"\\`, '雪 🙂');
const price = fc.integer({ min: 0, max: 99_999 }).map((n) => (n / 1000).toFixed(3));
const lineValues = {
  item: one('product/x', 'product/y'),
  quantity: fc.integer({ min: 1, max: 4 }),
  unitPrice: price,
  discount: maybe(one('0.15', 0.5)),
  description: maybe(text),
};
const lines = fc.array(fc.record(lineValues), { minLength: 1, maxLength: 3 });
const placing = { customer: refTo('customer'), currency: one('USD', 'JPY', 'KWD'), orderDate: day, lines };
const order = refTo('order');
const line = fc.integer({ min: 1, max: 3 });
const user = one('user/a', 'user/b');
const comment = refTo('comment');
const target = fc.oneof(one('post/1', 'order/a'), comment);
const opinion = { target, voter: user };
const tie = one(['user/a', 'user/b'], ['user/b', 'user/a'], ['user/a', 'comment/a'], ['user/b', 'comment/b']);
const mentions = maybe(fc.uniqueArray(user));
const review = { ref: one('post/1') };
const approvers = fc.uniqueArray(user, { minLength: 1 });
const tying = (name, actor) => tie.map(([from, to]) => [name, { [actor]: from, target: to }]);

const command = fc.oneof(
  ...[
    ['PlaceOrder', { id, ...placing }],
    ['PlaceOrder', { ...placing, returns: order }],
    ['AddOrderLine', { order, ...lineValues, loadingDate: maybe(day) }],
    ['ChangeOrderLine', { order, line, quantity: lineValues.quantity, unitPrice: maybe(price) }],
    ['RemoveOrderLine', { order, line }],
    ['RescheduleOrder', { order, orderDate: day }],
    ['ShipOrder', { order, shippedDate: day }],
    ['CancelOrder', { order, reason: maybe(text) }],
    ['PairOrders', { order, with: order, note: maybe(text) }],
    ['UnpairOrder', { order }],
    [
      'RecordPayable',
      { id, recipient: one('user/a'), amount: one('0.1', 2), currency: one('EUR'), source: maybe(order) },
    ],
    ['CreatePayment', { id, payables: fc.uniqueArray(refTo('payable'), { minLength: 1, maxLength: 2 }) }],
    ['SettlePayment', { payment: refTo('payment'), reference: text }],
    ['FailPayment', { payment: refTo('payment'), reason: text }],
    ['CastVote', { ...opinion, value: one(1, -1) }],
    ['RetractVote', opinion],
    ['Like', opinion],
    ['Unlike', opinion],
    ['Rate', { ...opinion, stars: fc.integer({ min: 1, max: 5 }) }],
    ['RecordView', { target: opinion.target }],
    ['RecordAuditEntry', { log: id, action: text, subject: maybe(order), details: maybe(fc.record({ text })) }],
    ['SealAuditLog', { log: id }],
    ['PostComment', { id, target, text, mentions }],
    ['PostComment', { id, target: one('post/1'), text }],
    ['PostComment', { id, target: one('post/1'), text, parent: comment }],
    ['EditComment', { comment, text, mentions }],
    ['DeleteComment', { comment }],
    ['RequestApproval', { ...review, approvers }],
    ['ChangeApprovers', { ...review, approvers }],
    ['Approve', { ...review, approver: user, note: maybe(text) }],
    ['Reject', { ...review, approver: user, note: maybe(text) }],
    ['Publish', review],
    ['Unpublish', review],
    ['SetAudience', { id, members: approvers }],
    ['SettleAttachments', { refs: fc.array(comment, { maxLength: 2 }) }],
  ].map(([name, input]) => fc.tuple(fc.constant(name), fc.record(input))),
  ...['Follow', 'Follow', 'Unfollow'].map((name) => tying(name, 'follower')),
  ...['Block', 'Unblock'].map((name) => tying(name, 'blocker')),
);

/** Chance seldom finds these. */
const RARE_COMMANDS = [
  ['PostComment', { id: 'x', target: 'post/1', text: 'x' }],
  ['PostComment', { id: 'y', target: 'post/1', text: 'y', parent: 'comment/x' }],
  ['Block', { target: 'comment/x' }],
  ['DeleteComment', { comment: 'comment/x' }],
  ['DeleteComment', { comment: 'comment/y' }],
];

const request = fc.array(command, { minLength: 1, maxLength: 2 });
const waves = fc.array(fc.array(request, { minLength: 20, maxLength: 20 }), { minLength: 10, maxLength: 10 });

const [ada, bo, cy] = ['user/ada', 'user/bo', 'user/cy'];
const draft = { ref: 'video/rare' };
// Events that random commands meet too seldom.
const RARE = [
  ['PostComment', { id: 'top', target: 'video/rare', text: 'top' }],
  ['PostComment', { id: 'reply', target: 'video/rare', parent: 'comment/top', text: 'reply' }],
  ['PostComment', { target: 'comment/top', text: 'on top' }],
  ['Like', { target: 'comment/top' }],
  ['Follow', { target: 'comment/top', follower: ada }],
  ['Block', { target: 'comment/top', blocker: bo }],
  ['DeleteComment', { comment: 'comment/top' }],
  ['DeleteComment', { comment: 'comment/reply' }],
  ['RequestApproval', { ...draft, approvers: [ada, bo] }],
  ['Reject', { ...draft, approver: ada }],
  ['RequestApproval', { ...draft, approvers: [ada, bo] }],
  ['ChangeApprovers', { ...draft, approvers: [cy] }],
  ['Approve', { ...draft, approver: cy }],
  ['Publish', draft],
  ['Unpublish', draft],
];

function readModelTables() {
  const projections = server.app.get(Extensions).of(PROJECTIONS);
  return [...new Set(projections.flatMap(({ entities }) => entities))].map(({ meta }) => `relata."${meta.tableName}"`);
}

async function readModelsOf({ tenant }) {
  const dumps = readModelTables().map(
    (table) =>
      `array(select item::text from ${table} item where tenant = $1 order by 1) as "${table.replaceAll('"', '')}"`,
  );
  return (await server.sql(`select ${dumps.join()}`, [tenant]))[0];
}

async function emptyReadModelsOf({ tenant }) {
  const deletes = readModelTables().map((table, n) => `emptied_${n} as (delete from ${table} where tenant = $1)`);
  await server.sql(`with ${deletes.join()} select`, [tenant]);
}

test('after random racing commands, rebuilt read models and replayed resources equal the live ones', async () => {
  const aggregates = server.app.get(AggregateRegistry);
  const seen = new Set();
  const property = fc.asyncProperty(waves, async (run) => {
    const tenant = await server.operator.newTenant();
    await tenant.sendAll(RARE_COMMANDS);
    await tenant.sendAll(RARE);
    for (const wave of run) {
      const answers = await Promise.all(wave.map((commands) => tenant.attemptAll(commands)));
      expect(answers.filter(({ status, body }) => status >= 500 || body.code === 'invalid')).toEqual([]);
    }

    const events = await tenant.events();
    for (const { subject, type, data } of events) {
      expect(aggregates.of(subject).events[type].data.parse(data)).toEqual(data);
      seen.add(type);
    }
    for (const { name } of server.app.get(Catalogs).base.types) {
      const live = await tenant.list(name);
      expect(await Promise.all(live.map(({ _ref }) => tenant.get(_ref, { asOf: events.length })))).toEqual(live);
    }

    const live = await readModelsOf(tenant);
    await emptyReadModelsOf(tenant);
    expect(await server.app.get(Rebuilder).rebuild(tenant.tenant)).toBe(events.length);
    expect(await readModelsOf(tenant)).toEqual(live);
  });
  await fc.assert(property, { seed: 20_260_510, numRuns: 7, endOnFailure: true });
  // The rest need a model or a worker.
  const isReachable = (name) =>
    !/^(Record|Model|Attachments|Notification|PublicationHidden|ApprovalRestarted)|(Merged|Moved|MovedAway|Shown|FieldsChanged|FieldsErased|VisibilitySet)$/.test(
      name,
    );
  expect([...seen].sort()).toEqual(
    aggregates.all
      .flatMap(({ events }) => Object.keys(events))
      .filter(isReachable)
      .sort(),
  );
});

test('a rebuild mends damage across pages and snapshots, and leaves other tenants alone', async () => {
  const other = await server.operator.newTenant();
  for (const tenant of [api, other]) await tenant.send('PlaceOrder', anOrder('o'));
  const change = (n) => ['ChangeOrderLine', { order: 'order/o', line: 1, quantity: n + 2 }];
  for (const start of [0, 800]) await api.sendAll(times(800, (n) => change(start + n)));
  const live = await readModelsOf(api);
  expect(live['relata.snapshot']).toHaveLength(16);

  await server.sql(`update relata."order" set total = 0 where tenant = any($1)`, [[api.tenant, other.tenant]]);
  await server.sql(`update relata.snapshot set stream = '{}' where tenant = $1`, [api.tenant]);
  await server.app.get(Rebuilder).rebuild(api.tenant);
  expect(await readModelsOf(api)).toEqual(live);
  expect((await other.get('order/o')).total).toBe('0');
});

test('commands that race a rebuild are all kept', async () => {
  await api.send('PlaceOrder', anOrder('o'));
  const adding = api.race(times(60, () => ['AddOrderLine', { order: 'order/o', ...aLine() }]));
  for (let round = 0; round < 3; round++) await server.app.get(Rebuilder).rebuild(api.tenant);
  expect(await adding).toEqual({ ok: 60 });
  expect((await api.get('order/o')).lines).toHaveLength(61);
});

test('a log with a gap is not rebuilt, and the read models stay', async () => {
  await api.sendAll(times(3, () => ['PlaceOrder', anOrder()]));
  await server.sql('delete from relata.event where tenant = $1 and position = 2', [api.tenant]);
  await expect(server.app.get(Rebuilder).rebuild(api.tenant)).rejects.toThrow('Event 2 of');
  expect(await api.list('order')).toHaveLength(3);
});
