import { z } from 'zod';
import { defineCommand, Handles } from '#commands';
import { scaleOf } from '#common';
import { Order } from '../domain/order.js';
import { LineInput, priceLine } from '../domain/order-line.js';
import { changeHoldings, OrderRef, requirePlaced } from '../domain/order-operations.js';

export class AddOrderLine extends defineCommand({
  summary: 'Add a line to a placed order.',
  input: z.strictObject({ order: OrderRef, ...LineInput.shape }),
  about: ({ order }) => order,
  needs: 'update',
  refs: ['item'],
}) {}

@Handles(AddOrderLine)
export class AddOrderLineHandler {
  async execute({ input, work }: AddOrderLine): Promise<void> {
    const order = await work.open(Order, input.order);
    requirePlaced(order);
    const line = priceLine(order.state.lastLine + 1, input, scaleOf(order.state.total));
    await changeHoldings(work, order, () => {
      order.append('OrderLineAdded', line);
    });
  }
}
