import { Module } from '@nestjs/common';
import { provideTypes } from '#catalog';
import { MIGRATIONS } from '#database';
import { CreatePaymentHandler } from './commands/create-payment.js';
import { FailPaymentHandler } from './commands/fail-payment.js';
import { RecordPayableHandler } from './commands/record-payable.js';
import { SettlePaymentHandler } from './commands/settle-payment.js';
import { Migration0004Payments } from './migrations/0004-payments.js';
import { payableType, paymentType } from './read-models.js';

@Module({
  providers: [
    ...provideTypes(payableType, paymentType),
    MIGRATIONS.provide(Migration0004Payments),
    RecordPayableHandler,
    CreatePaymentHandler,
    SettlePaymentHandler,
    FailPaymentHandler,
  ],
})
export class PaymentsModule {}
