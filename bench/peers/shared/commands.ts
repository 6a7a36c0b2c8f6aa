import { z } from 'zod';
import { CURRENCY_DIGITS } from './currencies.ts';

const ref = z.string().regex(/^[A-Za-z]\w*\/\P{Cc}{1,128}$/u);
const decimal = z.union([z.string(), z.number().transform(String)]).pipe(z.string().regex(/^\d+(\.\d+)?$/));

const orderLineSchema = z.strictObject({
  item: ref,
  quantity: z.int32().positive(),
  unitPrice: decimal,
  discount: decimal.refine((discount) => Number(discount) <= 1, 'A discount is at most 1.').default('0'),
});

export const placeOrderSchema = z.strictObject({
  customer: ref,
  currency: z.string().refine((code) => CURRENCY_DIGITS.has(code), 'Not an ISO 4217 code.'),
  lines: z.array(orderLineSchema).min(1),
});

export const castVoteSchema = z.strictObject({ target: ref, voter: ref, value: z.literal([1, -1]) });

export type PlaceOrder = z.output<typeof placeOrderSchema>;
export type CastVote = z.output<typeof castVoteSchema>;
