import { z } from 'zod';
import { defineCommand, Handles } from '#commands';
import { NewId, Problem, RefTo } from '#common';
import type { StreamOf } from '#event-store';
import { sumOf } from '#money';
import { Payable, type PayableState } from '../domain/payable.js';
import { Payment } from '../domain/payment.js';

export class CreatePayment extends defineCommand({
  summary: 'Gather free payables of one recipient and one currency into a pending payment.',
  input: z.strictObject({
    id: NewId,
    payables: z
      .array(RefTo(Payable.type))
      .min(1, 'must name at least one payable')
      .max(10_000)
      .refine((refs) => new Set(refs).size === refs.length, 'must name each payable once'),
  }),
  about: ({ id }) => `payment/${id}`,
  needs: ({ id, payables }) => [
    { deed: 'create', ref: `payment/${id}` },
    ...payables.map((ref) => ({ deed: 'update' as const, ref })),
  ],
  refs: ['payables.*'],
}) {}

function requireFit({ ref, state }: StreamOf<typeof Payable>, { recipient, currency }: PayableState): void {
  if (state.payment !== null) throw Problem.ruleViolated('payableIsPaidOnce', `${ref} belongs to ${state.payment}.`);
  if (state.recipient !== recipient) {
    throw Problem.ruleViolated('oneRecipient', `${ref} is due to ${state.recipient}, not to ${recipient}.`);
  }
  if (state.currency !== currency) {
    throw Problem.ruleViolated('oneCurrency', `${ref} is in ${state.currency}, not in ${currency}.`);
  }
}

@Handles(CreatePayment)
export class CreatePaymentHandler {
  async execute({ input, work, subject }: CreatePayment): Promise<void> {
    const payables = await work.openAll(Payable, input.payables);
    const [{ state: first }] = payables as [StreamOf<typeof Payable>];
    const { recipient, currency } = first;
    const total = sumOf(payables.map(({ state }) => state.amount));

    const payment = await work.open(Payment, subject);
    payment.create('PaymentCreated', { recipient, currency, total, payables: input.payables });
    for (const payable of payables) {
      requireFit(payable, first);
      payable.append('PayableAssigned', { payment: subject });
    }
  }
}
