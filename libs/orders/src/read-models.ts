import { z } from 'zod';
import { AggregateStore, PartStore, type Store } from '#catalog';
import { isChangeOf, type Projection, SequenceEntity } from '#event-store';
import { Order } from './domain/order.js';
import type { OrderLine } from './domain/order-line.js';
import { numbersOf } from './domain/order-operations.js';
import { ORDER_KINDS, ORDER_STATUSES, type OrderState } from './domain/order-state.js';
import { ItemQuantity } from './domain/quantities.js';

export const orderLineType = new PartStore<OrderState, OrderLine>({
  name: 'orderLine',
  description: "A line of an order. Its id is the order's id, a slash and the line's number.",
  owner: Order,
  ownerStore: (): Store => orderType,
  listedAs: 'lines',
  partsOf: ({ lines }) => lines,
  numberedBy: 'line',
  fields: {
    line: { kind: 'integer' },
    item: { kind: 'ref', reverse: 'orderLines' },
    quantity: { kind: 'integer' },
    unitPrice: { kind: 'decimal' },
    discount: { kind: 'decimal', nullable: true },
    description: { kind: 'text', nullable: true },
    loadingDate: { kind: 'date', nullable: true },
    amount: { kind: 'decimal' },
  },
  indexes: { order_line_by_item: { on: ['item', 'tenant'] } },
  moveReferences: async (work, { holder, from, into }): Promise<void> => {
    const order = await work.open(Order, orderLineType.streamOf(holder));
    if (order.state.lines.some(({ item }) => item === from)) order.append('OrderItemMerged', { from, into });
  },
});

export const orderType: Store = new AggregateStore({
  aggregate: Order,
  description: 'An order, with its lines.',
  fields: {
    customer: { kind: 'ref', reverse: 'orders' },
    number: { kind: 'integer' },
    kind: { kind: 'choice', options: ORDER_KINDS },
    status: { kind: 'choice', options: ORDER_STATUSES },
    orderDate: { kind: 'date' },
    shippedDate: { kind: 'date', nullable: true },
    cancelReason: { kind: 'text', nullable: true },
    currency: { kind: 'text' },
    quantity: { kind: 'integer' },
    total: { kind: 'decimal' },
    pairedWith: { kind: 'ref', to: ['order'], nullable: true },
    pairNote: { kind: 'text', nullable: true },
    returns: { kind: 'ref', to: ['order'], nullable: true, reverse: 'returnOrders' },
    returned: { kind: 'json', shape: z.array(ItemQuantity) },
    lines: orderLineType.asList(),
  },
  indexes: {
    order_by_customer: { on: ['customer', 'tenant'] },
    order_by_partner: { on: ['pairedWith', 'tenant'], where: 'paired_with is not null' },
    order_by_returns: { on: ['returns', 'tenant'], where: 'returns is not null' },
  },
  changeValues: async (work, ref, changes) => {
    (await work.open(Order, ref)).append('OrderFieldsChanged', changes);
  },
  eraseValues: async (work, ref, erasure) => {
    (await work.open(Order, ref)).append('OrderFieldsErased', erasure);
  },
  moveReferences: async (work, { holder, into: customer }) => {
    const number = await work.next(numbersOf(customer));
    (await work.open(Order, holder)).append('OrderCustomerMerged', { customer, number });
  },
});

export const orderNumbers: Projection = {
  entities: [SequenceEntity],
  project(change, rows) {
    if (!isChangeOf(Order, change) || change.before?.state.customer === change.after.state.customer) return;
    const { customer, number } = change.after.state;
    rows.put(SequenceEntity, { name: numbersOf(customer), last: number });
  },
};
