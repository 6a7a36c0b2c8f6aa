import { z } from 'zod';
import { defineCommand, Handles } from '#commands';
import { Order } from '../domain/order.js';
import { changeHoldings, OrderRef, requirePlaced, unpair } from '../domain/order-operations.js';

export class CancelOrder extends defineCommand({
  summary: 'Cancel a placed order, and unpair it.',
  input: z.strictObject({ order: OrderRef, reason: z.string().nullish() }),
  about: ({ order }) => order,
  needs: 'update',
}) {}

@Handles(CancelOrder)
export class CancelOrderHandler {
  async execute({ input: { reason = null }, work, subject }: CancelOrder): Promise<void> {
    const order = await work.open(Order, subject);
    const { status, cancelReason } = order.state;
    if (status === 'cancelled' && (reason ?? cancelReason) === cancelReason) return;
    requirePlaced(order);
    await unpair(work, order);
    await changeHoldings(work, order, () => {
      order.append('OrderCancelled', { reason });
    });
  }
}
