import { Problem, RefTo } from '#common';
import type { StreamOf, UnitOfWork } from '#event-store';
import { Order } from './order.js';
import type { OrderLine } from './order-line.js';
import { heldBy } from './order-state.js';
import { netQuantities } from './quantities.js';

export type OrderStream = StreamOf<typeof Order>;

export const OrderRef = RefTo(Order.type);

export function numbersOf(customer: string): string {
  return `order.number ${customer}`;
}

export function requirePlaced({ ref, state: { status } }: OrderStream): void {
  if (status !== 'placed')
    throw Problem.ruleViolated('onlyPlacedOrdersChange', `${ref} is ${status}, and changes no more.`);
}

export function requireLine({ ref, state }: OrderStream, number: number): OrderLine {
  const found = state.lines.find(({ line }) => line === number);
  if (!found) throw new Problem('not-found', `${ref} has no line ${number}.`);
  return found;
}

/** Changes what an order holds. A return tells its original order, whose own rule then guards the sum of all returns. */
export async function changeHoldings(work: UnitOfWork, order: OrderStream, change: () => void): Promise<void> {
  const before = order.exists ? heldBy(order.state) : [];
  change();
  const { returns } = order.state;
  if (returns === null) return;

  const original = await work.open(Order, returns);
  if (original.state.kind === 'return') {
    throw Problem.ruleViolated('noReturnOfReturn', `${returns} is a return itself. Cancel it instead.`);
  }
  const items = netQuantities(heldBy(order.state), before);
  if (items.length > 0) original.append('OrderReturnsChanged', { return: order.ref, items });
}

export async function unpair(work: UnitOfWork, order: OrderStream): Promise<void> {
  const { pairedWith } = order.state;
  if (pairedWith === null) return;
  order.append('OrderUnpaired', { from: pairedWith });
  (await work.open(Order, pairedWith)).append('OrderUnpaired', { from: order.ref });
}
