import { z } from 'zod';
import { AggregateType, PartType } from '#catalog';
import { isChangeOf, type Projection, SequenceEntity } from '#event-store';
import { Order } from './domain/order.js';
import { numbersOf } from './domain/order-operations.js';
import { ORDER_KINDS, ORDER_STATUSES, type OrderState } from './domain/order-state.js';
import { ItemQuantity } from './domain/quantities.js';

export const orderLineType = new PartType({
  name: 'orderLine',
  description: "A line of an order. Its id is the order's id, a slash and the line's number.",
  owner: Order,
  partsOf: ({ lines }: OrderState) => lines,
  numberedBy: 'line',
  fields: {
    line: { kind: 'integer' },
    item: { kind: 'ref' },
    quantity: { kind: 'integer' },
    unitPrice: { kind: 'decimal' },
    discount: { kind: 'decimal', nullable: true },
    description: { kind: 'text', nullable: true },
    loadingDate: { kind: 'date', nullable: true },
    amount: { kind: 'decimal' },
  },
});

export const orderType = new AggregateType({
  aggregate: Order,
  description: 'An order, with its lines.',
  fields: {
    customer: { kind: 'ref' },
    number: { kind: 'integer' },
    kind: { kind: 'choice', options: ORDER_KINDS },
    status: { kind: 'choice', options: ORDER_STATUSES },
    orderDate: { kind: 'date' },
    shippedDate: { kind: 'date', nullable: true },
    cancelReason: { kind: 'text', nullable: true },
    currency: { kind: 'text' },
    quantity: { kind: 'integer' },
    total: { kind: 'decimal' },
    pairedWith: { kind: 'ref', to: 'order', nullable: true },
    pairNote: { kind: 'text', nullable: true },
    returns: { kind: 'ref', to: 'order', nullable: true },
    returned: { kind: 'json', shape: z.array(ItemQuantity) },
    lines: orderLineType.asList(),
  },
});

export const orderNumbers: Projection = {
  entities: [SequenceEntity],
  project(change, rows) {
    if (!isChangeOf(Order, change) || change.before) return;
    const { customer, number } = change.after.state;
    rows.put(SequenceEntity, { name: numbersOf(customer), last: number });
  },
};
