import { z } from 'zod';
import { defineCommand, Handles } from '#commands';
import { Problem } from '#common';
import { Order } from '../domain/order.js';
import { OrderRef, type OrderStream } from '../domain/order-operations.js';

export class PairOrders extends defineCommand({
  summary: "Make two orders each other's pair. Pairing them again changes the note.",
  input: z.strictObject({ order: OrderRef, with: OrderRef, note: z.string().nullish() }),
  about: ({ order }) => order,
  needs: (input) => [input.order, input.with].map((ref) => ({ deed: 'update', ref })),
  refs: ['with'],
}) {}

function requireFreeFor(partner: OrderStream, { ref, state: { status, pairedWith } }: OrderStream): void {
  if (ref === partner.ref) throw Problem.ruleViolated('noPairWithItself', `${ref} cannot pair with itself.`);
  if (status === 'cancelled') throw Problem.ruleViolated('noPairWhenCancelled', `${ref} is cancelled.`);
  if (pairedWith !== null && pairedWith !== partner.ref) {
    throw Problem.ruleViolated('pairIsExclusive', `${ref} is paired with ${pairedWith}. Unpair it first.`);
  }
}

@Handles(PairOrders)
export class PairOrdersHandler {
  async execute({ input, work }: PairOrders): Promise<void> {
    const order = await work.open(Order, input.order);
    const partner = await work.open(Order, input.with);
    requireFreeFor(partner, order);
    requireFreeFor(order, partner);

    const { pairedWith, pairNote } = order.state;
    const { note = pairNote } = input;
    if (pairedWith !== null && note === pairNote) return;
    order.append('OrderPaired', { with: partner.ref, note });
    partner.append('OrderPaired', { with: order.ref, note });
  }
}
