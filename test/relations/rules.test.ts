import { expect, test } from '@jest/globals';
import { aLine, anOrder } from '../support/helpers.js';
import { useTenant } from '../support/shared.js';
import {
  clone,
  convert,
  integer,
  link,
  load,
  make,
  merge,
  refTo,
  remove,
  restore,
  stored,
  unlink,
  update,
} from './support/commands.js';

let api;
useTenant((tenant) => (api = tenant));

const typesWith = (holds) => ({
  region: { fields: { size: integer } },
  tag: { fields: { size: integer, region: refTo('region') } },
  shop: {
    fields: {
      size: integer,
      region: refTo('region', { reverse: 'shops', onDelete: 'clear' }),
      frozen: refTo('region', { pinned: true }),
      later: refTo('tag', { loose: true }),
    },
    relations: { fans: { kind: 'many', to: 'customer', reverse: 'favourites' } },
  },
  outlet: { extends: 'shop' },
  visit: {
    fields: {
      size: integer,
      customer: refTo('customer', { reverse: 'visits' }),
      shop: refTo('shop', { onDelete: 'cascade' }),
    },
  },
  product: { fields: { size: integer } },
  customer: {
    fields: {
      size: integer,
      shop: refTo('shop'),
      visited: { kind: 'integer', compute: 'visits.map(v, v.size).sum()' },
      kept: stored('integer', 'visits.map(v, v.size).sum()'),
      twice: stored('integer', 'kept * 2'),
    },
    relations: {
      tags: { kind: 'ordered', to: 'tag', reverse: 'customers', fields: { weight: integer, region: refTo('region') } },
      family: { kind: 'group', to: 'customer' },
      spouse: { kind: 'pair', to: 'customer' },
      alike: { kind: 'match', to: 'tag', where: 'region.size == _owner.size' },
    },
    rules: { holds: `id != 'ada' || (${holds})` },
  },
});

const ada = 'customer/ada';
const RECORDS = {
  'region/r': { size: 1 },
  'region/big': { size: 9 },
  'tag/t': { size: 1, region: 'r' },
  'tag/big': { size: 9, region: 'big' },
  'shop/s': { size: 1, region: 'r', frozen: 'r', later: 'soon' },
  'shop/other': { size: 9 },
  'product/tea': { size: 1 },
  [ada]: { size: 1, shop: 's' },
  'customer/bo': { size: 1 },
  'customer/cy': { size: 1 },
  'customer/big': { size: 9 },
  'visit/v': { size: 1, customer: 'ada', shop: 'other' },
  'visit/big': { size: 9, customer: 'big' },
};
const LINKS = [
  link(ada, 'tags', 't', { fields: { weight: 1, region: 'r' } }),
  link('customer/big', 'tags', 'big'),
  link(ada, 'family', 'bo'),
  link('customer/cy', 'family', 'big'),
  link(ada, 'spouse', 'bo'),
  link('shop/s', 'fans', 'ada'),
  ['PlaceOrder', anOrder('o')],
  ['PlaceOrder', anOrder('big', { customer: 'customer/big', lines: [aLine({ quantity: 9 })] })],
];

const grow = (ref) => update(ref, { size: 9 });
const order = 'order/o';
const VISITS = [
  grow('visit/v'),
  make('visit/w', { customer: 'ada', size: 9 }),
  update('visit/big', { customer: 'ada' }),
  clone('visit/big', 'w', { customer: 'ada' }),
  merge('customer/big', ada),
];
const ORDERS = [
  ['PlaceOrder', anOrder('p', { lines: [aLine({ quantity: 9 })] })],
  ['AddOrderLine', { order, ...aLine({ quantity: 9 }) }],
  ['ChangeOrderLine', { order, line: 1, quantity: 9 }],
  merge('customer/big', ada),
];
const vote = (target) => ['CastVote', { target, value: -1 }];

/** Each rule, with the commands that would break it for one customer. */
const CASES = [
  ['shop.region.size < 5', [grow('region/r'), update('shop/s', { region: 'big' }), merge('region/r', 'region/big')]],
  ['shop.size < 5', [update(ada, { shop: 'other' }), merge('shop/s', 'shop/other')]],
  ["shop._type == 'shop'", [convert('shop/s', 'outlet')]],
  ['shop._version < 3', [grow('shop/s'), link('shop/s', 'fans', 'bo')]],
  [
    'shop.region.shops.size() < 2',
    [make('outlet/n', { region: 'r' }), update('shop/other', { region: 'r' }), clone('shop/s', 'n')],
  ],
  ['shop.frozen.size < 5', [update('shop/s', { frozen: 'big' })]],
  ['shop.later.size < 5', [make('tag/soon', { size: 9 }), clone('tag/big', 'soon')]],
  ['visits.all(v, v.size < 5)', VISITS],
  ['visits.size() > 0', [remove('visit/v'), remove('shop/other'), update('visit/v', { customer: null })]],
  ['visits.all(v, v.size <= size)', [update(ada, { size: 0 })]],
  ['visits.all(v, visits.all(w, v == w))', VISITS.slice(1)],
  ['visited < 5', VISITS],
  ['twice < 10', VISITS],
  [
    'tags.all(t, t.size < 5)',
    [grow('tag/t'), link(ada, 'tags', 'big'), link('tag/big', 'customers', 'ada'), merge('tag/t', 'tag/big')],
  ],
  ["'tag/t' in tags", [unlink(ada, 'tags', 't'), remove('tag/t')]],
  ['tags.all(t, t._link.weight < 5)', [link(ada, 'tags', 't', { fields: { weight: 9 } })]],
  ['tags.all(t, t._link.region.size < 5)', [grow('region/r'), merge('region/r', 'region/big')]],
  ['tags.all(t, t.customers.size() < 2)', [link('customer/bo', 'tags', 't'), clone(ada, 'copy')]],
  ['shop in favourites', [unlink('shop/s', 'fans', 'ada'), update(ada, { shop: 'other' })]],
  [
    'spouse.exists(s, s.size < 5)',
    [grow('customer/bo'), unlink('customer/bo', 'spouse', 'ada'), remove('customer/bo')],
  ],
  [
    'family.all(f, f.size < 5)',
    [
      grow('customer/bo'),
      link('customer/bo', 'family', 'cy'),
      merge('customer/cy', 'customer/bo'),
      clone('customer/bo', 'n', { size: 9 }),
    ],
  ],
  ['family.size() > 0', [unlink(ada, 'family', 'bo'), unlink('customer/bo', 'family', 'ada'), remove('customer/bo')]],
  [
    'alike.all(t, t.size < 5)',
    [grow('tag/t'), make('tag/n', { size: 9, region: 'r' }), update('region/big', { size: 1 }), grow(ada)],
  ],
  [
    'alike.size() > 0',
    [remove('tag/t'), update('tag/t', { region: 'big' }), grow('region/r'), merge('region/r', 'region/big')],
  ],
  ['_tally.score >= 0', [vote(ada)]],
  ['shop._tally.views == 0', [['RecordView', { target: 'shop/s' }]]],
  ['visits.all(v, v._tally.down == 0)', [vote('visit/v')]],
  ['orders.map(o, o.quantity).sum() < 5', ORDERS],
  ['orders.all(o, o.lines.all(l, l.quantity < 5))', ORDERS],
  [
    'orders.all(o, o.lines.all(l, l.item.size < 5))',
    [grow('product/tea'), ['AddOrderLine', { order, ...aLine({ item: 'tag/big' }) }]],
  ],
  [
    "orders.exists(o, o.status == 'placed')",
    [
      ['CancelOrder', { order }],
      ['ShipOrder', { order }],
    ],
  ],
  ['orders.all(o, o.pairedWith == null)', [['PairOrders', { order: 'order/big', with: order }]]],
];

test.each(CASES)('%s holds from every side', async (rule, commands) => {
  await load(api, typesWith('true'), RECORDS);
  await api.sendAll(LINKS);
  await load(api, typesWith(rule));
  for (const command of commands) {
    const { body } = await api.attempt(...command);
    expect({ command, ...body }).toMatchObject({
      command,
      status: 409,
      code: 'rule-violated',
      rule: 'holds',
      record: ada,
    });
  }
  await api.send(...update('customer/cy', { size: 2 }));
});

test('a pinned ref shields a rule from later changes to its target', async () => {
  await load(api, typesWith('shop.frozen.size < 5'), RECORDS);
  await api.sendAll([grow('region/r'), update(ada, { size: 2 })]);
  expect(await api.list('customer', { filter: 'shop.frozen.size == 1 && shop.region.size == 9' })).toMatchObject([
    { id: 'ada' },
  ]);
});

test('a deleted record is free of its rules until it is restored', async () => {
  await load(api, typesWith('shop.size < 5'), RECORDS);
  await api.sendAll([remove('visit/v'), remove(ada), grow('shop/s')]);
  expect(await api.refusal(...restore(ada))).toMatchObject({ rule: 'holds', record: ada });
});

test('a restore and a revert are checked from the other side', async () => {
  await load(api, typesWith('kept < 10'), RECORDS);
  await api.sendAll([grow('visit/v'), update('visit/v', { size: 2 }), make('visit/w', { customer: 'ada', size: 7 })]);
  expect(await api.brokenRule('RevertRecord', { ref: 'visit/v', toVersion: 2 })).toBe('holds');
  await api.sendAll([remove('visit/w'), grow('visit/v')]);
  expect(await api.brokenRule(...restore('visit/w'))).toBe('holds');
});

test('a rule of a parent holds for its subtypes, and that of a subtype from the conversion on', async () => {
  const types = {
    shape: { fields: { sides: integer }, rules: { closed: 'sides > 2' } },
    square: { extends: 'shape', rules: { four: 'sides == 4' } },
  };
  await load(api, types, { 'shape/unknown': {}, 'shape/three': { sides: 3 } });
  expect(await api.refusal(...make('square/s', { sides: 1 }))).toMatchObject({ rule: 'closed', record: 'shape/s' });
  expect(await api.brokenRule(...convert('shape/three', 'square'))).toBe('four');
});

test('the where of a ref to an order holds against the commands of orders', async () => {
  await load(api, { ticket: { fields: { order: refTo('order', { where: "status == 'placed'" }) } } });
  await api.sendAll([['PlaceOrder', anOrder('o')], make('ticket/t', { order: 'o' })]);
  expect(await api.refusal('CancelOrder', { order })).toMatchObject({ rule: 'where', record: 'ticket/t' });
});
