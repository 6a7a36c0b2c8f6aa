import { z } from 'zod';
import { defineCommand, Handles } from '#commands';
import { IsoDate } from '#common';
import { Order } from '../domain/order.js';
import { OrderRef, requirePlaced } from '../domain/order-operations.js';

export class ShipOrder extends defineCommand({
  summary: 'Ship a placed order.',
  input: z.strictObject({ order: OrderRef, shippedDate: IsoDate.nullish().describe('Today in UTC by default.') }),
  about: ({ order }) => order,
  needs: 'update',
}) {}

@Handles(ShipOrder)
export class ShipOrderHandler {
  async execute({ input, work }: ShipOrder): Promise<void> {
    const order = await work.open(Order, input.order);
    const { status, shippedDate } = order.state;
    if (status === 'shipped' && (input.shippedDate ?? shippedDate) === shippedDate) return;
    requirePlaced(order);
    order.append('OrderShipped', { shippedDate: input.shippedDate ?? work.today });
  }
}
