import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { describe, expect, test } from '@jest/globals';
import { aLine, anOrder, times } from '../support/helpers.js';
import { useTenant } from '../support/shared.js';

let api;
useTenant((tenant) => (api = tenant));

const order = 'order/o';

describe('expectedVersion', () => {
  test('lets one of several racing writers through', async () => {
    await api.send('PlaceOrder', anOrder('o', { expectedVersion: 0 }));
    const adding = times(10, () => ['AddOrderLine', { order, ...aLine(), expectedVersion: 1 }]);
    expect(await api.race(adding)).toEqual({ ok: 1, 'version-conflict': 9 });
  });

  test('is checked for a new resource and for a command that would change nothing', async () => {
    expect((await api.refusal('PlaceOrder', anOrder('o', { expectedVersion: 1 }))).code).toBe('version-conflict');
    expect((await api.refusal('ShipOrder', { order, expectedVersion: 1 })).code).toBe('not-found');
    await api.send('PlaceOrder', anOrder('o'));
    expect((await api.refusal('UnpairOrder', { order, expectedVersion: 2 })).detail).toContain('version 1, not 2');
  });
});

describe('several commands', () => {
  test('each answer has its own version and position', async () => {
    const commands = [
      ['PlaceOrder', anOrder('o')],
      ['UnpairOrder', { order }],
      ['ShipOrder', { order, expectedVersion: 1 }],
    ];
    expect(await api.sendAll(commands)).toEqual([1, 1, 2].map((n) => ({ ref: order, version: n, position: n })));
    expect(await api.sendAll([])).toEqual([]);
  });

  test.each([
    ['not-found', ['Nothing', {}]],
    ['invalid', ['ShipOrder', { order: 'payment/o' }]],
    ['invalid', ['CancelOrder', { order, reason: '\0' }]],
    ['already-exists', ['PlaceOrder', anOrder('o')]],
    ['rule-violated', ['RemoveOrderLine', { order, line: 1 }]],
  ])('%s names its index and undoes the rest', async (code, bad) => {
    const { body } = await api.attemptAll([['PlaceOrder', anOrder('o')], bad, ['PlaceOrder', anOrder('p')]]);
    expect(body).toMatchObject({ code, index: 1 });
    expect(await api.send('PlaceOrder', anOrder('o'))).toMatchObject({ version: 1, position: 1 });
    expect((await api.get(order)).number).toBe(1);
  });

  test('are at most 1,000', async () => {
    const { body } = await api.attemptAll(times(1001, () => ['RecordView', { target: 'a/b' }]));
    expect(body).toMatchObject({ code: 'invalid', detail: expect.stringContaining('1000') });
  });
});

describe('a dry run', () => {
  const dryRun = async (caller, commands, headers?) => {
    const body = { dryRun: true, commands: commands.map(([name, input]) => ({ name, input })) };
    return (await caller.call('POST', '/v1/commands', { body, headers })).body;
  };
  const access = { read: true, delete: true };
  const parent = { kind: 'ref', to: 'folder', onDelete: 'cascade' };
  const model = {
    types: { folder: { access, fields: { parent, size: { kind: 'integer' } }, rules: { small: 'size < 9' } } },
  };
  const folder = (id, fields = {}) => ['CreateRecord', { type: 'folder', id, fields }];

  test('answers as the real request does, and leaves no event, number or receipt', async () => {
    const commands = [
      ['PlaceOrder', anOrder('o')],
      ['ShipOrder', { order }],
    ];
    const headers = { 'idempotency-key': 'k' };
    const { results, events } = await dryRun(api, commands, headers);
    expect(events).toEqual(['OrderPlaced', 'OrderShipped'].map((type) => ({ type, subject: order })));
    expect([await api.head(), await api.list('order')]).toEqual([0, []]);
    expect(await api.sendAll(commands, headers)).toEqual(results);
    expect(await api.get(order)).toMatchObject({ number: 1, status: 'shipped' });
  });

  test("shows a delete's cascade to an admin alone, and meets the rules of new records", async () => {
    await api.sendAll([['ApplyModel', { model }], folder('a'), folder('b', { parent: 'a' })]);
    const deletion = [['DeleteRecord', { ref: 'folder/a' }]];
    expect((await dryRun(api, deletion)).events.map(({ subject }) => subject).sort()).toEqual(['folder/a', 'folder/b']);
    const member = await api.issueKey({ actor: 'user/ada', roles: ['member'] });
    expect(Object.keys(await dryRun(member, deletion))).toEqual(['results']);
    expect(await dryRun(api, [folder('c'), folder('d', { size: 9 })])).toMatchObject({ rule: 'small', index: 1 });
    expect(await api.list('folder')).toHaveLength(2);
  });

  test('undoes what came before a dry run within it, and nothing of the requests beside it', async () => {
    const nested = [
      ['PlaceOrder', anOrder('o')],
      ['ApplyModel', { model, dryRun: true }],
      ['ApplyModel', { model }],
      folder('a'),
    ];
    const answers = await Promise.all(
      times(10, (n) => (n % 2 ? dryRun(api, nested) : api.send('PlaceOrder', anOrder(`real${n}`)))),
    );
    expect(answers.filter(({ events }) => events?.length === 3)).toHaveLength(5);
    expect((await api.list('order')).map(({ number }) => number).sort()).toEqual([1, 2, 3, 4, 5]);
    expect((await api.problemAt('/v1/data/folder')).code).toBe('not-found');
    expect(await api.read('/v1/audit/verify')).toMatchObject({ ok: true, position: 5 });
  });
});

describe('Idempotency-Key', () => {
  const keyed = (key, more?) => ({ 'idempotency-key': key, ...more });

  test('is the same bare or quoted, whatever the order of properties, and after later changes', async () => {
    const first = await api.send('PlaceOrder', anOrder(), keyed('a"b'));
    await api.send('CancelOrder', { order: first.ref });
    const reordered = Object.fromEntries(Object.entries(anOrder()).reverse());
    expect(await api.send('PlaceOrder', reordered, keyed('"a\\"b"'))).toEqual(first);
    expect(await api.head()).toBe(2);
  });

  test('refuses another input or another command', async () => {
    await api.send('Like', { target: 'post/1' }, keyed('k'));
    expect((await api.refusal('Like', { target: 'post/2' }, keyed('k'))).code).toBe('idempotency-mismatch');
    expect((await api.refusal('Unlike', { target: 'post/1' }, keyed('k'))).code).toBe('idempotency-mismatch');
  });

  test('belongs to one actor', async () => {
    for (const actor of ['user/a', 'user/b', 'user/a'])
      await api.send('PlaceOrder', anOrder(), keyed('k', { 'relata-actor': actor }));
    expect(await api.head()).toBe(2);
  });

  test('is not used up by a refusal, and is by a success that changed nothing', async () => {
    await api.refusal('ShipOrder', { order }, keyed('ship'));
    await api.send('PlaceOrder', anOrder('o'));
    expect((await api.send('ShipOrder', { order }, keyed('ship'))).version).toBe(2);

    await api.send('Unlike', { target: order }, keyed('unlike'));
    await api.send('Like', { target: order });
    await api.send('Unlike', { target: order }, keyed('unlike'));
    expect((await api.get(`tally/${order}`)).likes).toBe(1);
  });

  test('covers a whole request of several commands', async () => {
    const commands = times(2, () => ['PlaceOrder', anOrder()]);
    const answers = await Promise.all(times(6, () => api.sendAll(commands, keyed('k'))));
    expect(answers).toEqual(times(6, () => answers[0]));
    expect(await api.head()).toBe(2);
  });

  test.each(['""', 'x'.repeat(256)])('must have 1 to 255 characters', async (key) => {
    expect((await api.refusal('PlaceOrder', anOrder(), keyed(key))).errors[0].path).toBe('idempotency-key');
  });
});

describe('bodies', () => {
  const entry = (details) => `{"log":"l","action":"a","details":${details}}`;
  const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);

  test.each([
    ['cut short', '{"log":', 400, 'malformed'],
    ['empty', '', 400, 'malformed'],
    ['not UTF-8', Buffer.from(entry('"é"'), 'latin1'), 400, 'malformed'],
    ['not an object', 'null', 422, 'invalid'],
    ['with a NUL', entry('"\\u0000"'), 422, 'invalid'],
    ['with a NUL in a key', entry('{"\\u0000":1}'), 422, 'invalid'],
    ['with half a surrogate pair', entry('["\\ud83d"]'), 422, 'invalid'],
    ['with an unknown __proto__', '{"log":"l","action":"a","__proto__":{}}', 422, 'invalid'],
    ['with a number that would be rounded', entry('{"id":12345678901234567891}'), 422, 'invalid'],
    ['with a number beyond any double', entry('1e999'), 422, 'invalid'],
    ['33 levels deep', entry(nested(32)), 422, 'invalid'],
    ['very deep', entry(nested(200_000)), 422, 'invalid'],
    ['very deep, with a long number', entry(`[1e999,${nested(200_000)}]`), 422, 'invalid'],
    ['too large for Kafka', entry(`"${'x'.repeat(1_010_000)}"`), 413, 'too-large'],
    ['over 1 MiB', entry(`"${'x'.repeat(2 ** 20)}"`), 413, 'too-large'],
  ])('one that is %s is refused', async (_, body, status, code) => {
    expect(await api.refusal('RecordAuditEntry', body)).toMatchObject({ status, code, detail: expect.any(String) });
  });

  test('32 levels and a byte-order mark are fine', async () => {
    expect((await api.send('RecordAuditEntry', `\ufeff${entry(nested(31))}`)).version).toBe(1);
  });

  test.each(['text/plain', 'application/x-www-form-urlencoded', 'application/json; charset=latin1', 'nonsense'])(
    '%s is not read',
    async (type) => {
      expect((await api.refusal('PlaceOrder', anOrder(), { 'content-type': type })).code).toBe(
        'unsupported-media-type',
      );
    },
  );

  test.each([
    ['12345678901234567.89', '12345678901234567.89'],
    ['0.1000000000000000055', '0.1000000000000000055'],
    ['1.5e21', '1500000000000000000000'],
    ['1E-7', '0.0000001'],
    ['-0', '0'],
    ['"007.50"', '7.50'],
  ])('the decimal %s is read as %s', async (written, read) => {
    await api.send('PlaceOrder', JSON.stringify(anOrder('o')).replace('"4.50"', written));
    expect((await api.get(order)).lines[0].unitPrice).toBe(read);
  });

  test('a decimal with a huge exponent is refused without being written out', async () => {
    const body = JSON.stringify(anOrder('o')).replace('"4.50"', '1e999999999');
    expect((await api.refusal('PlaceOrder', body)).detail).toContain('at most 38 digits');
  });
});

describe('odd text stays text', () => {
  test.each([
    `'; drop table relata.event; --`,
    '$1 ? \\ % _ {a,b} "NULL"',
    'a/b/1',
    '🙂'.repeat(128),
    '__proto__',
    'NULL',
    ' ',
  ])('%s as an id, a ref and a description', async (odd) => {
    const input = anOrder(odd, { customer: `customer/${odd}`, lines: [aLine({ description: odd }), aLine()] });
    const { ref } = await api.send('PlaceOrder', input);
    await api.sendAll([
      ['RemoveOrderLine', { order: ref, line: 2 }],
      ['Like', { target: ref }],
    ]);
    expect(await api.get(ref)).toMatchObject({ id: odd, customer: input.customer, lines: [{ description: odd }] });
    expect((await api.get(`orderLine/${odd}/1`, { asOf: 1 })).order).toBe(ref);
    expect((await api.get(`tally/${ref}`)).likes).toBe(1);
    expect(await api.history(ref)).toHaveLength(2);
  });
});

test('events record the actor, the key, and the ids and trace of the request', async () => {
  const traceparent = `00-${'a'.repeat(32)}-${'b'.repeat(16)}-01`;
  const actor = Buffer.from('user/Zoë 雪').toString('latin1');
  await api.send('PlaceOrder', anOrder(), {
    'relata-actor': actor,
    'relata-correlation-id': 'checkout-7',
    traceparent,
  });
  await api.sendAll(
    times(2, () => ['PlaceOrder', anOrder()]),
    { traceparent: 'broken' },
  );
  const [first, second, third] = await api.events();
  expect(first).toMatchObject({
    actor: 'user/Zoë 雪',
    via: `key/${api.keyId}`,
    correlationId: 'checkout-7',
    traceparent,
  });
  expect(second).toMatchObject({ via: null, traceparent: null, correlationId: third.correlationId });
  expect((await api.refusal('PlaceOrder', anOrder(), { 'relata-actor': 'ada' })).code).toBe('invalid');
});

test.each([
  ['/v1/nothing', 'not-found'],
  ['/v1/commands/PlaceOrder', 'not-found'],
  ['/v1/data/order/%E0%A4%A', 'malformed'],
  [`/v1/data/order/${'x'.repeat(5000)}`, 'not-found'],
  [`/v1/data/order/${'x'.repeat(70_000)}`, 'too-large'],
])('an address that no route takes gets a problem document (%#)', async (path, code) => {
  expect((await api.problemAt(path)).code).toBe(code);
});

test('so does a request that is not HTTP', async () => {
  const socket = connect(Number(new URL(api.url).port), '127.0.0.1');
  socket.write('hello\r\n\r\n');
  expect(await text(socket)).toMatch(/^HTTP\/1.1 400 .*"code":"malformed"/s);
});
