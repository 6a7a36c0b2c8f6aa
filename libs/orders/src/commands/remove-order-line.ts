import { z } from 'zod';
import { defineCommand, Handles } from '#commands';
import { Order } from '../domain/order.js';
import { changeHoldings, OrderRef, requireLine, requirePlaced } from '../domain/order-operations.js';

export class RemoveOrderLine extends defineCommand({
  summary: 'Remove a line from a placed order. The other lines keep their numbers.',
  input: z.strictObject({ order: OrderRef, line: z.int().min(1) }),
  about: ({ order }) => order,
  needs: 'update',
}) {}

@Handles(RemoveOrderLine)
export class RemoveOrderLineHandler {
  async execute({ input, work }: RemoveOrderLine): Promise<void> {
    const order = await work.open(Order, input.order);
    requirePlaced(order);
    const { line } = requireLine(order, input.line);
    await changeHoldings(work, order, () => {
      order.append('OrderLineRemoved', { line });
    });
  }
}
