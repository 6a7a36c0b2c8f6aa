import { z } from 'zod';
import { defineCommand, Handles } from '#commands';
import { IsoDate } from '#common';
import { Order } from '../domain/order.js';
import { OrderRef, requirePlaced } from '../domain/order-operations.js';

export class RescheduleOrder extends defineCommand({
  summary: 'Give a placed order another date.',
  input: z.strictObject({ order: OrderRef, orderDate: IsoDate }),
  about: ({ order }) => order,
  needs: 'update',
}) {}

@Handles(RescheduleOrder)
export class RescheduleOrderHandler {
  async execute({ input: { orderDate }, work, subject }: RescheduleOrder): Promise<void> {
    const order = await work.open(Order, subject);
    requirePlaced(order);
    if (orderDate !== order.state.orderDate) order.append('OrderRescheduled', { orderDate });
  }
}
