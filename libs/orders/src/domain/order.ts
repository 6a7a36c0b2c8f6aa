import { z } from 'zod';
import { DecimalText } from '#common';
import { defineAggregate, eventsOf } from '#event-store';
import { sumOf } from '#money';
import { OrderLine } from './order-line.js';
import { orderRules } from './order-rules.js';
import { ORDER_KINDS, type OrderState } from './order-state.js';
import { ItemQuantity, netQuantities } from './quantities.js';

const event = eventsOf<OrderState>();

export function totalOf(lines: OrderLine[]): string {
  return sumOf(lines.map(({ amount }) => amount));
}

function quantityOf(lines: OrderLine[]): number {
  return lines.reduce((sum, { quantity }) => sum + quantity, 0);
}

function withLines(order: OrderState, lines: OrderLine[]): OrderState {
  return { ...order, lines, quantity: quantityOf(lines), total: totalOf(lines) };
}

export const Order = defineAggregate({
  type: 'order',
  rules: orderRules,
  events: {
    OrderPlaced: event.opening({
      summary: 'An order was placed.',
      data: z.object({
        customer: z.string(),
        number: z.int(),
        kind: z.enum(ORDER_KINDS),
        returns: z.string().nullable(),
        orderDate: z.iso.date(),
        currency: z.string(),
        total: DecimalText,
        lines: z.array(OrderLine),
      }),
      apply: (_, { customer, number, kind, returns, orderDate, currency, total, lines }) => ({
        customer,
        number,
        kind,
        status: 'placed',
        orderDate,
        shippedDate: null,
        cancelReason: null,
        currency,
        quantity: quantityOf(lines),
        total,
        pairedWith: null,
        pairNote: null,
        returns,
        returned: [],
        lines,
        lastLine: lines.length,
      }),
    }),
    OrderLineAdded: event.change({
      summary: 'A line was added to an order.',
      data: OrderLine,
      apply: (order, added) => withLines({ ...order, lastLine: added.line }, [...order.lines, added]),
    }),
    OrderLineChanged: event.change({
      summary: 'A line now has these values.',
      data: OrderLine,
      apply: (order, changed) =>
        withLines(
          order,
          order.lines.map((line) => (line.line === changed.line ? changed : line)),
        ),
    }),
    OrderLineRemoved: event.change({
      summary: 'A line was removed from an order.',
      data: z.object({ line: z.int() }),
      apply: (order, removed) =>
        withLines(
          order,
          order.lines.filter(({ line }) => line !== removed.line),
        ),
    }),
    OrderRescheduled: event.change({
      summary: 'An order got another date.',
      data: z.object({ orderDate: z.iso.date() }),
      apply: (order, { orderDate }) => ({ ...order, orderDate }),
    }),
    OrderShipped: event.change({
      summary: 'An order was shipped.',
      data: z.object({ shippedDate: z.iso.date() }),
      apply: (order, { shippedDate }) => ({ ...order, status: 'shipped', shippedDate }),
    }),
    OrderCancelled: event.change({
      summary: 'An order was cancelled.',
      data: z.object({ reason: z.string().nullable() }),
      apply: (order, { reason }) => ({ ...order, status: 'cancelled', cancelReason: reason }),
    }),
    OrderPaired: event.change({
      summary: 'An order was paired with another, or the note of the pair changed. Both orders record it.',
      data: z.object({ with: z.string(), note: z.string().nullable() }),
      apply: (order, pair) => ({ ...order, pairedWith: pair.with, pairNote: pair.note }),
    }),
    OrderUnpaired: event.change({
      summary: 'A pair ended. Both orders record it.',
      data: z.object({ from: z.string() }),
      apply: (order) => ({ ...order, pairedWith: null, pairNote: null }),
    }),
    OrderReturnsChanged: event.change({
      summary: 'A return to this order was placed, changed or cancelled. Quantities are differences.',
      data: z.object({ return: z.string(), items: z.array(ItemQuantity) }),
      apply: (order, { items }) => ({ ...order, returned: netQuantities([...order.returned, ...items]) }),
    }),
  },
});
