import { z } from 'zod';
import { AggregateType } from '#catalog';
import { Payable } from './domain/payable.js';
import { Payment, PAYMENT_STATUSES } from './domain/payment.js';

export const payableType = new AggregateType({
  aggregate: Payable,
  description: 'An amount that is due, and the payment that has taken it.',
  fields: {
    recipient: { kind: 'ref' },
    amount: { kind: 'decimal' },
    currency: { kind: 'text' },
    source: { kind: 'ref', nullable: true },
    payment: { kind: 'ref', to: 'payment', nullable: true },
  },
});

export const paymentType = new AggregateType({
  aggregate: Payment,
  description: 'One transfer for several payables.',
  fields: {
    recipient: { kind: 'ref' },
    currency: { kind: 'text' },
    total: { kind: 'decimal' },
    status: { kind: 'choice', options: PAYMENT_STATUSES },
    reference: { kind: 'text', nullable: true },
    reason: { kind: 'text', nullable: true },
    payables: { kind: 'json', shape: z.array(z.string()) },
  },
});
