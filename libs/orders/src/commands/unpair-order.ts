import { z } from 'zod';
import { defineCommand, Handles } from '#commands';
import { Order } from '../domain/order.js';
import { OrderRef, unpair } from '../domain/order-operations.js';

export class UnpairOrder extends defineCommand({
  summary: "End an order's pair, for both orders.",
  input: z.strictObject({ order: OrderRef }),
  about: ({ order }) => order,
  needs: 'update',
}) {}

@Handles(UnpairOrder)
export class UnpairOrderHandler {
  async execute({ input, work }: UnpairOrder): Promise<void> {
    await unpair(work, await work.open(Order, input.order));
  }
}
