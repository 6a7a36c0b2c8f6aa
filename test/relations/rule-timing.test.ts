import { expect, test } from '@jest/globals';
import { aLine, anOrder, times } from '../support/helpers.js';
import { startServer, useServer } from '../support/server.js';
import { statementsDuring } from '../support/statements.js';
import {
  blank,
  integer,
  link,
  load,
  make,
  refTo,
  relatedIds,
  remove,
  stored,
  text,
  unlink,
  update,
} from './support/commands.js';

let api;
let server;
useServer((tenant, started) => ([api, server] = [tenant, started]));

const ROOMS = {
  room: { fields: { seats: integer, name: text }, rules: { fits: 'guests.size() <= seats' } },
  guest: { fields: { name: text, room: refTo('room', { reverse: 'guests' }) } },
  note: { fields: { name: text } },
};
const guest = (id) => make(`guest/${id}`, { room: 'r' });

test('a rule holds after each command of a request, though a later one would mend it', async () => {
  await load(api, ROOMS, { 'room/r': { seats: 1 } });
  const head = await api.head();
  for (const [commands, index, record] of [
    [[guest('a'), guest('b'), remove('guest/a')], 1, 'room/r'],
    [[make('note/n'), make('room/s', { seats: -1 }), update('room/s', { seats: 1 })], 1, 'room/s'],
    [[make('room/s', { seats: -1 }), make('note/n'), make('note/n')], 0, 'room/s'],
    [[make('room/s', { seats: 0 }), make('room/t', { seats: -1 }), make('note/n')], 1, 'room/t'],
  ]) {
    expect((await api.attemptAll(commands)).body).toMatchObject({ rule: 'fits', index, record });
  }
  expect(await api.head()).toBe(head);
  await api.sendAll([guest('a'), update('room/r', { seats: 2 }), guest('b')]);
});

test('racing commands through two servers fill a room exactly', async () => {
  await load(api, ROOMS, { 'room/r': { seats: 7 } });
  const other = await startServer({ database: server.database });
  try {
    const answers = await Promise.all(times(40, (n) => (n % 2 ? api : api.at(other)).attempt(...guest(n))));
    const admitted = answers.flatMap(({ status }, n) => (status === 200 ? `${n}` : []));
    expect(answers.filter(({ body }) => body.rule === 'fits')).toHaveLength(33);
    expect(await relatedIds(api, 'room/r', 'guests')).toEqual(admitted.sort());
  } finally {
    await other.stop();
  }
});

test('a refused command takes no others of its batch with it', async () => {
  await load(api, ROOMS);
  expect(await api.race(times(40, (n) => make(`room/${n}`, { seats: n % 4 ? 1 : -1 })))).toEqual({
    ok: 30,
    'rule-violated': 10,
  });
  expect(await api.list('room', { filter: 'seats == 1' })).toHaveLength(30);
  expect(await api.head()).toBe(31);
});

test('of two racing commands that break a rule only together, one wins', async () => {
  const types = {
    institute: { relations: { members: { kind: 'many', to: 'person' } } },
    person: {},
    course: {
      fields: { institute: refTo('institute'), instructor: refTo('person') },
      rules: { member: 'instructor in institute.members' },
    },
  };
  await load(api, types, { 'institute/i': {}, ...blank('person', times(15)) });
  await api.sendAll(times(15, (n) => link('institute/i', 'members', `${n}`)));
  const pairs = times(15, (n) => [
    make(`course/${n}`, { institute: 'i', instructor: `${n}` }),
    unlink('institute/i', 'members', `${n}`),
  ]);
  expect(await api.race(pairs.flatMap((pair, n) => (n % 2 ? pair : pair.toReversed())))).toEqual({
    ok: 15,
    'rule-violated': 15,
  });
  expect(await relatedIds(api, 'institute/i', 'members')).toEqual((await api.list('course')).map(({ id }) => id));
});

test('racing orders never pass a credit limit, and a refused one takes no number', async () => {
  const customer = {
    fields: { owed: stored('decimal', 'orders.map(o, o.total).sum()') },
    rules: { credit: 'owed <= 100' },
  };
  await load(api, { customer }, { 'customer/ada': {} });
  const placing = times(30, (n) => ['PlaceOrder', anOrder(`o${n}`, { lines: [aLine({ unitPrice: '12.50' })] })]);
  expect(await api.race(placing)).toEqual({ ok: 8, 'rule-violated': 22 });
  expect(Number((await api.get('customer/ada')).owed)).toBe(100);
  expect((await api.list('order', { sort: 'number' })).map(({ number }) => number)).toEqual(times(8, (n) => n + 1));
});

const PRICES = {
  product: { fields: { net: integer, gross: stored('integer', 'net * 2') } },
  offer: { fields: { product: refTo('product') } },
};
const interleaved = [make('offer/first'), make('product/p', { net: 10 }), make('offer/second', { product: 'p' })];

test('a rule reads the stored field of a record that the same request created', async () => {
  await load(api, { ...PRICES, offer: { ...PRICES.offer, rules: { cheap: 'product.gross < 5' } } });
  expect((await api.attemptAll(interleaved)).body).toMatchObject({ rule: 'cheap', index: 2 });
});

test('a stored field reads that of a record that the same request created', async () => {
  await load(api, {
    ...PRICES,
    offer: { fields: { ...PRICES.offer.fields, price: stored('integer', 'product.gross + 1') } },
  });
  await api.sendAll(interleaved);
  expect((await api.get('offer/second')).price).toBe(21);
});

test("a new record's rule does not see the next command, though that one has a stored field to work out", async () => {
  const offer = { fields: { product: refTo('product', { reverse: 'offers' }), size: stored('integer', '1 + 1') } };
  await load(api, { offer, product: { rules: { offered: 'offers.size() > 0' } } });
  const { body } = await api.attemptAll([make('product/p'), make('offer/o', { product: 'p' })]);
  expect(body).toMatchObject({ rule: 'offered', index: 0 });
});

test('a rule holds along a long path through refs to several types', async () => {
  const fields = { size: integer, next: refTo(['left', 'right']) };
  await load(api, { left: { fields, rules: { far: `${'next.'.repeat(12)}size < 10` } }, right: { fields } });
  const refs = times(13, (n) => `${n % 2 ? 'right' : 'left'}/${n}`);
  await api.sendAll(refs.map((ref, n) => make(ref, { size: 1, next: refs[n + 1] })).toReversed());
  await api.send(...update(refs[11], { size: 10 }));
  expect(await api.refusal(...update(refs[12], { size: 10 }))).toMatchObject({ rule: 'far', record: refs[0] });
});

async function statementsOf(command) {
  const statements = await statementsDuring(() => api.send(...command));
  return statements.map((statement) => statement.text ?? statement);
}

test('a command that touches no rule sends no savepoint and no check', async () => {
  await load(api, ROOMS, { 'room/r': { seats: 5 }, 'guest/a': { room: 'r' } });
  const checksOf = async (command) =>
    (await statementsOf(command)).filter((statement) => /savepoint|as before/.test(statement));
  for (const command of [
    make('note/n'),
    update('room/r', { name: 'Hall' }),
    update('guest/a', { name: 'Ada' }),
    make('guest/b'),
    ['PlaceOrder', anOrder('o')],
    ['CastVote', { target: 'room/r', value: 1 }],
  ])
    expect([command, await checksOf(command)]).toEqual([command, []]);
  expect(await checksOf(update('room/r', { seats: 4 }))).not.toEqual([]);
});
