import { z } from 'zod';
import { DecimalText, Problem, RefTo } from '#common';
import { defineAggregate, eventsOf, type StreamOf } from '#event-store';

export const PAYMENT_STATUSES = ['pending', 'settled', 'failed'] as const;

export interface PaymentState {
  recipient: string;
  currency: string;
  total: string;
  payables: string[];
  status: (typeof PAYMENT_STATUSES)[number];
  reference: string | null;
  reason: string | null;
}

const event = eventsOf<PaymentState>();

export const Payment = defineAggregate({
  type: 'payment',
  events: {
    PaymentCreated: event.opening({
      summary: 'A payment was created for some payables.',
      data: z.object({
        recipient: z.string(),
        currency: z.string(),
        total: DecimalText,
        payables: z.array(z.string()),
      }),
      apply: (_, created) => ({ ...created, status: 'pending', reference: null, reason: null }),
    }),
    PaymentSettled: event.change({
      summary: 'A payment went through.',
      data: z.object({ reference: z.string() }),
      apply: (payment, { reference }) => ({ ...payment, status: 'settled', reference }),
    }),
    PaymentRecipientMerged: event.change({
      summary: "A payment's recipient was merged into another record.",
      data: z.object({ recipient: z.string() }),
      apply: (payment, { recipient }) => ({ ...payment, recipient }),
    }),
    PaymentFailed: event.change({
      summary: 'A payment failed.',
      data: z.object({ reason: z.string() }),
      apply: (payment, { reason }) => ({ ...payment, status: 'failed', reason }),
    }),
  },
});

export const PaymentRef = RefTo(Payment.type);

export function requirePending({ ref, state: { status } }: StreamOf<typeof Payment>): void {
  if (status === 'pending') return;
  throw Problem.ruleViolated('onlyPendingPaymentsChange', `${ref} is ${status}, and changes no more.`);
}
