import { z } from 'zod';
import { defineCommand, Handles } from '#commands';
import { Payment, PaymentRef, requirePending } from '../domain/payment.js';

export class SettlePayment extends defineCommand({
  summary: 'Record that a pending payment went through.',
  input: z.strictObject({ payment: PaymentRef, reference: z.string().min(1) }),
  about: ({ payment }) => payment,
  needs: 'update',
}) {}

@Handles(SettlePayment)
export class SettlePaymentHandler {
  async execute({ input: { reference }, work, subject }: SettlePayment): Promise<void> {
    const payment = await work.open(Payment, subject);
    if (payment.state.reference === reference) return;
    requirePending(payment);
    payment.append('PaymentSettled', { reference });
  }
}
