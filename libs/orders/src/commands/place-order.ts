import { z } from 'zod';
import { defineCommand, Handles } from '#commands';
import { IsoDate, NewId, Ref } from '#common';
import { Currency, digitsOf } from '#money';
import { Order, totalOf } from '../domain/order.js';
import { LineInput, MAX_LINES, priceLine } from '../domain/order-line.js';
import { changeHoldings, numbersOf, OrderRef } from '../domain/order-operations.js';
import { ORDER_KINDS } from '../domain/order-state.js';

export class PlaceOrder extends defineCommand({
  summary: 'Place an order.',
  input: z
    .strictObject({
      id: NewId,
      customer: Ref.meta({ examples: ['customer/ada'] }),
      currency: Currency,
      lines: z.array(LineInput).min(1, 'must hold at least one line').max(MAX_LINES),
      orderDate: IsoDate.nullish().describe('Today in UTC by default.'),
      kind: z.enum(ORDER_KINDS).nullish().describe('A return if `returns` is given, and else a purchase, by default.'),
      returns: OrderRef.nullish().describe('The order that a return gives back to.'),
      fields: z.strictObject({}).nullish().describe("Values for the fields that the tenant's model adds to orders."),
    })
    .refine(({ kind, returns }) => !kind || (kind === 'return') === Boolean(returns), {
      path: ['returns'],
      error: 'must be given for a return, and only for a return',
    }),
  about: ({ id }) => `order/${id}`,
  refersTo: ({ customer, returns, lines }) => [customer, returns, ...lines.map(({ item }) => item)],
  reads: ({ customer }) => ({ sequences: [numbersOf(customer)] }),
}) {}

@Handles(PlaceOrder)
export class PlaceOrderHandler {
  async execute({ input, work, subject }: PlaceOrder): Promise<void> {
    const { customer, currency, returns = null } = input;
    const order = await work.open(Order, subject);
    const number = await work.next(numbersOf(customer));
    const lines = input.lines.map((values, index) => priceLine(index + 1, values, digitsOf(currency)));
    await changeHoldings(work, order, () => {
      order.create('OrderPlaced', {
        customer,
        number,
        kind: input.kind ?? (returns ? 'return' : 'purchase'),
        returns,
        orderDate: input.orderDate ?? work.today,
        currency,
        total: totalOf(lines),
        lines,
      });
    });
  }
}
