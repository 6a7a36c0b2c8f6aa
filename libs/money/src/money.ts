import Big from 'big.js';
import iso4217 from 'currency-codes';
import { z } from 'zod';
import { scaleOf } from '#common';

const DIGITS = new Map<string, number>([
  ...iso4217.data.map(({ code, digits }) => [code, digits] as const),
  // Added to ISO 4217 after the package's copy of the list was made.
  ['XAD', 2],
  ['XCG', 2],
]);

export const Currency = z
  .string()
  .refine((code) => DIGITS.has(code), { error: 'must be an ISO 4217 code in capitals, such as USD', abort: true })
  .meta({ examples: ['USD'] });

export function digitsOf(currency: string): number {
  const digits = DIGITS.get(currency);
  if (digits === undefined) throw new Error(`${currency} is not a known currency.`);
  return digits;
}

export function roundHalfUp(amount: Big, digits: number): string {
  return amount.toFixed(digits, Big.roundHalfUp);
}

/** Adds amounts of one currency, and keeps their digits. */
export function sumOf(amounts: string[]): string {
  return amounts.reduce((sum, amount) => sum.plus(amount), new Big(0)).toFixed(scaleOf(amounts[0] ?? '0'));
}
