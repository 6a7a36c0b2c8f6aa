import { z } from 'zod';
import { isEmpty, type ValueChanges } from '#catalog';
import { defineCommand, Handles } from '#commands';
import { IsoDate, NewId, Ref } from '#common';
import { FieldWriter, GivenFields, streamsReadBy } from '#fields';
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
      fields: GivenFields.nullish().describe("Values for the fields that the tenant's model adds to orders."),
    })
    .refine(({ kind, returns }) => !kind || (kind === 'return') === Boolean(returns), {
      path: ['returns'],
      error: 'must be given for a return, and only for a return',
    }),
  about: ({ id }) => `order/${id}`,
  needs: 'create',
  refs: ['customer', 'returns', 'lines.*.item'],
  reads: ({ customer, fields }, catalog) => ({
    sequences: [numbersOf(customer)],
    streams: streamsReadBy(catalog, catalog.find(Order.type), fields ?? {}),
  }),
}) {}

async function declaredValuesOf(command: PlaceOrder): Promise<ValueChanges | undefined> {
  const type = command.catalog.require(Order.type);
  if (type.declaredFields.length === 0 && !command.input.fields) return undefined;
  const writer = new FieldWriter(command, type);
  await writer.set(command.input.fields ?? {});
  await writer.fillDefaults();
  const changes = await writer.finish();
  return isEmpty(changes) ? undefined : changes;
}

@Handles(PlaceOrder)
export class PlaceOrderHandler {
  async execute(command: PlaceOrder): Promise<void> {
    const { input, work, subject } = command;
    const declared = await declaredValuesOf(command);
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
        declared,
      });
    });
  }
}
