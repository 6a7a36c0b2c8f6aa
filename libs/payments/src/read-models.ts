import { AggregateStore } from '#catalog';
import { Payable } from './domain/payable.js';
import { Payment, PAYMENT_STATUSES } from './domain/payment.js';

export const payableType = new AggregateStore({
  aggregate: Payable,
  description: 'An amount that is due, and the payment that has taken it.',
  fields: {
    recipient: { kind: 'ref', reverse: 'payables' },
    amount: { kind: 'decimal' },
    currency: { kind: 'text' },
    source: { kind: 'ref', nullable: true },
    payment: { kind: 'ref', to: ['payment'], nullable: true },
  },
  indexes: {
    payable_by_recipient: { on: ['recipient', 'tenant'] },
    payable_by_source: { on: ['source', 'tenant'] },
    payable_by_payment: { on: ['payment', 'tenant'] },
  },
  moveReferences: async (work, { holder, from, into }) => {
    (await work.open(Payable, holder)).append('PayableRefMerged', { from, into });
  },
});

export const paymentType = new AggregateStore({
  aggregate: Payment,
  description: 'One transfer for several payables.',
  fields: {
    recipient: { kind: 'ref', reverse: 'payments' },
    currency: { kind: 'text' },
    total: { kind: 'decimal' },
    status: { kind: 'choice', options: PAYMENT_STATUSES },
    reference: { kind: 'text', nullable: true },
    reason: { kind: 'text', nullable: true },
    payables: { kind: 'ref', to: ['payable'], multiple: true },
  },
  indexes: { payment_by_recipient: { on: ['recipient', 'tenant'] } },
  moveReferences: async (work, { holder, into }) => {
    (await work.open(Payment, holder)).append('PaymentRecipientMerged', { recipient: into });
  },
});
