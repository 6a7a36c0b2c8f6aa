import { expect, test } from '@jest/globals';
import { aLine, anOrder, times } from '../support/helpers.js';
import { useTenant } from '../support/shared.js';
import {
  blank,
  clone,
  convert,
  decimal,
  integer,
  link,
  load,
  make,
  merge,
  refTo,
  remove,
  restore,
  stored,
  text,
  unlink,
  update,
} from './support/commands.js';

let api;
let server;
useTenant((tenant, started) => ([api, server] = [tenant, started]));

const DEALS = {
  shop: { fields: { rate: integer } },
  deal: {
    fields: {
      amount: decimal,
      customer: refTo('customer', { reverse: 'deals', onDelete: 'clear' }),
      shop: refTo('shop', { onDelete: 'cascade' }),
      frozen: refTo('shop', { pinned: true, onDelete: 'keep' }),
      third: stored('decimal', 'amount / 3', { scale: 2 }),
    },
  },
  bigDeal: { extends: 'deal', fields: { bonus: { ...integer, default: 7 } } },
};

const ada = 'customer/ada';
const bo = 'customer/bo';

/**
 * Runs steps of `[command, Ada's value of the first total]`. Each total is declared twice, and after each step the stored
 * one must equal the one that is worked out. At the end, asOf and a rebuild must show the same again.
 */
async function follow({ types, relations, records, totals, steps }) {
  const fields = Object.entries(totals).flatMap(([name, compute]) => [
    [name, stored(compute.includes('join') ? 'text' : 'decimal', compute)],
    [`${name}Live`, { kind: compute.includes('join') ? 'text' : 'decimal', compute }],
  ]);
  await load(
    api,
    { ...types, customer: { fields: { size: integer, ...Object.fromEntries(fields) }, relations } },
    { [ada]: { size: 1 }, [bo]: { size: 2 }, ...records },
  );
  const names = Object.keys(totals);
  const plain = (value) => (/^-?\d+\.\d+$/.test(value) ? value.replace(/\.?0+$/, '') : value);
  const totalsOf = (customer, suffix = '') =>
    Object.fromEntries(names.map((name) => [name, plain(customer[name + suffix])]));

  const seen = new Map();
  for (const [command, expected] of steps) {
    const { position } = await api.send(...command);
    const customers = await api.list('customer', { deleted: 'include' });
    expect([command, customers.map((one) => totalsOf(one))]).toEqual([
      command,
      customers.map((one) => totalsOf(one, 'Live')),
    ]);
    const current = customers.find(({ id }) => id === 'ada');
    expect([command, plain(current[names[0]])]).toEqual([command, expected]);
    if (!current._deletedAt) seen.set(position, totalsOf(current));
  }

  const live = await api.list('customer', { deleted: 'include' });
  for (const [asOf, then] of seen) expect([asOf, totalsOf(await api.get(ada, { asOf }))]).toEqual([asOf, then]);
  await server.rebuild(api.tenant);
  expect(await api.list('customer', { deleted: 'include' })).toEqual(live);
  const [middle, then] = [...seen][seen.size >> 1];
  expect(totalsOf(await api.get(ada, { asOf: middle }))).toEqual(then);
}

test('totals over a reverse ref follow every command', () =>
  follow({
    types: DEALS,
    records: { 'shop/s': { rate: 2 }, 'shop/t': { rate: 3 } },
    totals: {
      sum: 'deals.map(d, d.amount).sum()',
      count: 'deals.size()',
      large: 'deals.filter(d, d.amount > size).size()',
      rated: 'deals.map(d, d.amount * d.shop.rate).sum()',
      frozen: 'deals.map(d, d.frozen.rate).sum()',
      thirds: 'deals.map(d, d.third).sum()',
      big: "deals.filter(d, d._type == 'bigDeal').size()",
      versions: 'deals.map(d, d._version).sum()',
      shares: 'deals.map(d, d.amount / deals.size()).sum()',
      most: 'deals.map(d, d.amount).max()',
      chained: 'sum - count',
    },
    steps: [
      [make('deal/a', { customer: 'ada', amount: '1.25', shop: 's', frozen: 's' }), '1.25'],
      [make('bigDeal/b', { customer: 'ada', amount: '10', shop: 't', frozen: 't' }), '11.25'],
      [make('deal/c', { customer: 'bo', amount: '100', shop: 's' }), '11.25'],
      [update('deal/a', { amount: null }), '10'],
      [update('deal/a', { amount: '2.001', customer: 'bo' }), '10'],
      [update('shop/t', { rate: 5 }), '10'],
      [['RevertRecord', { ref: 'deal/a', toVersion: 1 }], '11.25'],
      [update(ada, { size: 5 }), '11.25'],
      [remove('shop/s'), '10'],
      [restore('shop/s'), '11.25'],
      [convert('deal/a', 'bigDeal', { amount: '2' }), '12'],
      [convert('deal/b', 'deal'), '12'],
      [clone('deal/b', 'd'), '22'],
      [merge('deal/d', 'deal/c'), '12'],
      [merge('shop/s', 'shop/t'), '12'],
      [remove(ada), '0'],
      [restore(ada), '12'],
      [clone(ada, 'cy'), '12'],
      [merge(bo, ada), '112'],
      [restore('deal/d'), '122'],
      [restore(bo), '122'],
    ],
  }));

test('totals over links follow every command', () =>
  follow({
    types: { part: { fields: { price: integer, name: text } } },
    relations: {
      parts: {
        kind: 'ordered',
        to: 'part',
        reverse: 'users',
        fields: { count: { ...integer, default: 1 }, spare: refTo('part') },
      },
      cheap: { kind: 'match', to: 'part', where: 'price <= _owner.size * 10' },
    },
    records: { 'part/a': { price: 1 }, 'part/b': { price: 10 }, 'part/c': { price: 100 }, 'part/d': { price: 1000 } },
    totals: {
      cost: 'parts.map(p, p.price * p._link.count).sum()',
      count: 'parts.size()',
      spares: 'parts.map(p, p._link.spare.price).sum()',
      sharing: 'parts.map(p, p.users.size()).sum()',
      names: "parts.map(p, p.id).join('')",
      matched: 'cheap.map(p, p.price).sum()',
    },
    steps: [
      [link(ada, 'parts', 'a', { fields: { spare: 'd' } }), '1'],
      [link('part/b', 'users', 'ada', { fields: { count: 2 } }), '21'],
      [link(bo, 'parts', 'b'), '21'],
      [link(bo, 'parts', 'c'), '21'],
      [link(ada, 'parts', 'b', { before: 'a', fields: { count: 3 } }), '31'],
      [update('part/b', { price: 20 }), '61'],
      [update('part/d', { price: 5 }), '61'],
      [remove('part/b'), '1'],
      [unlink(bo, 'parts', 'b'), '1'],
      [restore('part/b'), '61'],
      [merge('part/d', 'part/c'), '61'],
      [remove(ada), '61'],
      [update('part/a', { price: 2 }), '62'],
      [restore(ada), '62'],
      [clone(ada, 'cy'), '62'],
      [merge(bo, ada), '162'],
      [merge('part/b', 'part/c'), '102'],
      [unlink(ada, 'parts', 'a'), '100'],
    ],
  }));

test('totals over groups, pairs and symmetric sets follow every command', () =>
  follow({
    relations: {
      family: { kind: 'group', to: 'customer' },
      spouse: { kind: 'pair', to: 'customer' },
      friends: { kind: 'many', to: 'customer', symmetric: true },
    },
    records: { 'customer/cy': { size: 4 }, 'customer/di': { size: 8 } },
    totals: {
      kin: 'family.map(f, f.size).sum()',
      partner: 'spouse.map(s, s.size).sum()',
      circle: 'friends.map(f, f.size).sum()',
      wider: 'friends.map(f, f.circle + f.kin).sum()',
      hops: 'friends.map(f, f.friends.size()).sum()',
    },
    steps: [
      [link(ada, 'family', 'bo'), '2'],
      [link('customer/cy', 'family', 'di'), '2'],
      [link(ada, 'friends', 'cy'), '2'],
      [link(ada, 'friends', 'ada'), '2'],
      [link(bo, 'friends', 'cy'), '2'],
      [link('customer/di', 'spouse', 'ada'), '2'],
      [link(bo, 'family', 'di'), '14'],
      [update('customer/di', { size: 16 }), '22'],
      [remove('customer/cy'), '18'],
      [restore('customer/cy'), '22'],
      [clone(bo, 'ed'), '24'],
      [unlink(ada, 'family', 'cy'), '20'],
      [merge('customer/di', 'customer/cy'), '8'],
      [unlink(bo, 'family', 'ada'), '0'],
    ],
  }));

const order = 'order/o';

test('totals over orders and their lines follow every change to an order', () =>
  follow({
    types: { product: { fields: { weight: integer } } },
    records: { 'product/tea': { weight: 2 }, 'product/pot': { weight: 30 } },
    totals: {
      open: "orders.filter(o, o.status == 'placed').map(o, o.total).sum()",
      count: 'orders.size()',
      lineCount: 'orders.map(o, o.lines.size()).sum()',
      load: 'orders.map(o, o.lines.map(l, l.quantity * l.item.weight).sum()).sum()',
      paired: 'orders.map(o, o.pairedWith.total).sum()',
    },
    steps: [
      [['PlaceOrder', anOrder('o')], '4.5'],
      [['PlaceOrder', anOrder('p', { customer: bo, lines: [aLine({ quantity: 10 })] })], '4.5'],
      [['AddOrderLine', { order, ...aLine({ item: 'product/pot', unitPrice: 20 }) }], '24.5'],
      [['PairOrders', { order, with: 'order/p' }], '24.5'],
      [['ChangeOrderLine', { order, line: 1, quantity: 2 }], '29'],
      [update('product/pot', { weight: 40 }), '29'],
      [merge('product/tea', 'product/pot'), '29'],
      [['RemoveOrderLine', { order, line: 2 }], '9'],
      [['AddOrderLine', { order, ...aLine({ item: 'product/pot' }) }], '13.5'],
      [merge(bo, ada), '58.5'],
      [['CancelOrder', { order }], '45'],
      [['ShipOrder', { order: 'order/p' }], '0'],
    ],
  }));

const vote = (voter, value, target = 'deal/a') => ['CastVote', { target, voter: `user/${voter}`, value }];

test('totals over tallies follow votes and views', () =>
  follow({
    types: DEALS,
    records: { 'deal/a': { customer: 'ada' }, 'deal/b': { customer: 'bo' } },
    totals: {
      score: 'deals.map(d, d._tally.score).sum()',
      views: 'deals.map(d, d._tally.views).sum()',
      stars: 'deals.map(d, d._tally.ratingAverage).sum()',
      own: '_tally.up',
    },
    steps: [
      [vote('x', 1), '1'],
      [vote('y', 1), '2'],
      [vote('x', -1), '0'],
      [vote('x', 1, 'deal/b'), '0'],
      [vote('x', 1, ada), '0'],
      [['RecordView', { target: 'deal/a' }], '0'],
      [['RecordView', { target: 'deal/a' }], '0'],
      [['Rate', { target: 'deal/a', voter: 'user/x', stars: 4 }], '0'],
      [['Rate', { target: 'deal/a', voter: 'user/z', stars: 5 }], '0'],
      [update('deal/b', { customer: 'ada' }), '1'],
      [['RetractVote', { target: 'deal/a', voter: 'user/x' }], '2'],
    ],
  }));

test('totals over the reverse names of coded types follow their commands', () =>
  follow({
    totals: {
      unpaid: 'payables.filter(p, p.payment == null).map(p, p.amount).sum()',
      settled: "payments.filter(p, p.status == 'settled').map(p, p.total).sum()",
      voted: 'votes.map(v, v.value).sum()',
      sold: "orderLines.filter(l, l.order.status == 'placed').map(l, l.quantity).sum()",
    },
    steps: [
      [['RecordPayable', { id: 'a', recipient: ada, amount: '5', currency: 'USD' }], '5'],
      [['CreatePayment', { id: 'p', payables: ['payable/a'] }], '0'],
      [['FailPayment', { payment: 'payment/p', reason: 'Closed account' }], '5'],
      [['CreatePayment', { id: 'q', payables: ['payable/a'] }], '0'],
      [['SettlePayment', { payment: 'payment/q', reference: '1' }], '0'],
      [vote('x', 1, ada), '0'],
      [vote('x', -1, ada), '0'],
      [['PlaceOrder', anOrder('o', { lines: [aLine({ item: ada }), aLine({ item: bo, quantity: 2 })] })], '0'],
      [['ChangeOrderLine', { order, line: 2, item: ada }], '0'],
      [['RemoveOrderLine', { order, line: 1 }], '0'],
      [['CancelOrder', { order }], '0'],
    ],
  }));

test('a total is right after racing commands, refused ones among them, and goes on after a rebuild', async () => {
  const fields = {
    sum: stored('decimal', 'deals.map(d, d.amount).sum()', { scale: 1 }),
    count: stored('integer', 'deals.size()'),
  };
  await load(api, { ...DEALS, customer: { fields, rules: { small: 'sum < 1000' } } }, blank('customer', ['ada', 'bo']));
  await api.sendAll(times(20, (n) => make(`deal/${n}`, { customer: 'ada', amount: '0.04' })));
  const racing = times(10, (n) => [
    update(`deal/${n}`, { customer: 'bo' }),
    update(`deal/${n}`, { amount: '1.04' }),
    remove(`deal/${n + 10}`),
    make(`deal/new${n}`, { customer: 'ada', amount: '0.14' }),
    make(`deal/huge${n}`, { customer: 'bo', amount: '1000' }),
  ]);
  expect(await api.race(racing.flat())).toEqual({ ok: 40, 'rule-violated': 10 });
  expect(await api.list('customer')).toMatchObject([
    { sum: '1.4', count: 10 },
    { sum: '10.4', count: 10 },
  ]);
  await server.rebuild(api.tenant);
  await api.sendAll([restore('deal/10'), restore('deal/11')]);
  expect(await api.get(ada)).toMatchObject({ sum: '1.5', count: 12 });
});
