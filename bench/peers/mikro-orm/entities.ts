import { defineEntity, p } from '@mikro-orm/postgresql';

export const OrderCounter = defineEntity({
  name: 'OrderCounter',
  tableName: 'order_counters',
  properties: { customer: p.text().primary(), lastNumber: p.integer() },
});

export const Order = defineEntity({
  name: 'Order',
  tableName: 'orders',
  properties: {
    id: p.uuid().primary(),
    customer: p.text(),
    number: p.integer(),
    status: p.text(),
    orderDate: p.date(),
    currency: p.text(),
    quantity: p.integer(),
    total: p.decimal('string').columnType('numeric'),
  },
  uniques: [{ properties: ['customer', 'number'] }],
});

export const OrderLine = defineEntity({
  name: 'OrderLine',
  tableName: 'order_lines',
  properties: {
    order: () => p.manyToOne(Order).primary(),
    line: p.integer().primary(),
    item: p.text(),
    quantity: p.integer(),
    unitPrice: p.decimal('string').columnType('numeric'),
    discount: p.decimal('string').columnType('numeric'),
    amount: p.decimal('string').columnType('numeric'),
  },
});

export const Vote = defineEntity({
  name: 'Vote',
  tableName: 'votes',
  properties: { target: p.text().primary(), voter: p.text().primary(), value: p.smallint() },
});

export const Tally = defineEntity({
  name: 'Tally',
  tableName: 'tallies',
  properties: { target: p.text().primary(), up: p.integer(), down: p.integer() },
});
