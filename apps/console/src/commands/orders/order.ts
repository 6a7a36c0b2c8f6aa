import type { BuiltInTypes } from 'relata/client';
import { refOf, type Target } from '../../shared/ref-link.js';
import type { Offer } from '../command-dialog.js';

type Stored = BuiltInTypes['order'];

export type Line = Omit<Stored['lines'][number], 'item'> & { item: Target };

/** An order with its items and its pair included. */
export type Order = Omit<Stored, 'lines' | 'pairedWith'> & {
  lines: Line[];
  pairedWith: (Target & Partial<Stored>) | null;
};

/** A command about the order as it is on screen. */
export function offerFor(order: Order, name: string, values: Record<string, string | number | null> = {}): Offer {
  const all = Object.entries({ order: order._ref, expectedVersion: order._version, ...values } as typeof values);
  return {
    name,
    given: Object.fromEntries(all.flatMap(([path, value]) => (value === null ? [] : [[path, String(value)]]))),
  };
}

export function changeOf(
  order: Order,
  { line, item, quantity, unitPrice, discount, description, loadingDate }: Line,
): Offer {
  const values = { line, item: refOf(item), quantity, unitPrice, discount, description, loadingDate };
  return offerFor(order, 'ChangeOrderLine', values);
}

/** The commands that the order's state allows, by the text of their buttons. */
export function offersOf(order: Order): [string, Offer][] {
  const whilePlaced: [string, Offer][] = [
    ['Add a line', offerFor(order, 'AddOrderLine')],
    ['Reschedule', offerFor(order, 'RescheduleOrder', { orderDate: order.orderDate })],
    ['Ship', offerFor(order, 'ShipOrder')],
    ['Cancel the order', offerFor(order, 'CancelOrder')],
  ];
  const pairing: [string, Offer] = order.pairedWith
    ? ['Unpair', offerFor(order, 'UnpairOrder')]
    : ['Pair', offerFor(order, 'PairOrders')];
  return [...(order.status === 'placed' ? whilePlaced : []), ...(order.status === 'cancelled' ? [] : [pairing])];
}
