import { z } from 'zod';
import { defineCommand, Handles } from '#commands';
import { scaleOf } from '#common';
import { Order } from '../domain/order.js';
import { isSameLine, LineInput, priceLine } from '../domain/order-line.js';
import { changeHoldings, OrderRef, requireLine, requirePlaced } from '../domain/order-operations.js';

export class ChangeOrderLine extends defineCommand({
  summary: 'Change the given values of a line. Null clears an optional one.',
  input: z.strictObject({ order: OrderRef, line: z.int().min(1), ...LineInput.partial().shape }),
  about: ({ order }) => order,
  needs: 'update',
  refs: ['item'],
}) {}

@Handles(ChangeOrderLine)
export class ChangeOrderLineHandler {
  async execute({ input, work }: ChangeOrderLine): Promise<void> {
    const order = await work.open(Order, input.order);
    requirePlaced(order);
    const current = requireLine(order, input.line);
    const changed = priceLine(input.line, { ...current, ...input }, scaleOf(order.state.total));
    if (isSameLine(changed, current)) return;
    await changeHoldings(work, order, () => {
      order.append('OrderLineChanged', changed);
    });
  }
}
