import { z } from 'zod';
import { defineCommand, Handles } from '#commands';
import { Payable } from '../domain/payable.js';
import { Payment, PaymentRef, requirePending } from '../domain/payment.js';

export class FailPayment extends defineCommand({
  summary: 'Record that a pending payment failed, and free its payables.',
  input: z.strictObject({ payment: PaymentRef, reason: z.string().min(1) }),
  about: ({ payment }) => payment,
  needs: 'update',
}) {}

@Handles(FailPayment)
export class FailPaymentHandler {
  async execute({ input: { reason }, work, subject }: FailPayment): Promise<void> {
    const payment = await work.open(Payment, subject);
    if (payment.state.reason === reason) return;
    requirePending(payment);
    payment.append('PaymentFailed', { reason });
    for (const payable of await work.openAll(Payable, payment.state.payables)) {
      payable.append('PayableReleased', { payment: subject });
    }
  }
}
