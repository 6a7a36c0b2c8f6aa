import Big from 'big.js';
import { z } from 'zod';
import { defineCommand, Handles } from '#commands';
import { Decimal, NewId, Problem, Ref } from '#common';
import { Currency, digitsOf, roundHalfUp } from '#money';
import { Payable } from '../domain/payable.js';

export class RecordPayable extends defineCommand({
  summary: 'Record an amount that is due to someone.',
  input: z.strictObject({
    id: NewId,
    recipient: Ref,
    amount: Decimal.refine((amount) => new Big(amount).gt(0), 'must be more than 0'),
    currency: Currency,
    source: Ref.nullish().describe('What it is due for.'),
  }),
  about: ({ id }) => `payable/${id}`,
  needs: 'create',
  refs: ['recipient', 'source'],
}) {}

@Handles(RecordPayable)
export class RecordPayableHandler {
  async execute({ input, work, subject }: RecordPayable): Promise<void> {
    const { recipient, currency, source = null } = input;
    const digits = digitsOf(currency);
    const amount = roundHalfUp(new Big(input.amount), digits);
    // A fraction of the smallest coin could never be paid, and rounding it away would change what is owed.
    if (!new Big(amount).eq(input.amount)) {
      throw Problem.ofInput('invalid', [
        { path: 'amount', message: `must have at most ${digits} decimals in ${currency}` },
      ]);
    }
    (await work.open(Payable, subject)).create('PayableRecorded', { recipient, amount, currency, source });
  }
}
