import Big from 'big.js';
import { z } from 'zod';
import { LongNumber } from './exact-json.js';

export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };

const DECIMAL = /^-?\d+(\.\d+)?$/;
const MAX_DECIMAL_DIGITS = 38;
// The usual input, which needs no arithmetic to normalise.
const PLAIN_DECIMAL = /^(0|[1-9]\d{0,19})(\.\d{1,20})?$/;

function isDecimal(value: unknown): boolean {
  return typeof value === 'string' ? DECIMAL.test(value) : Number.isFinite(value) || value instanceof LongNumber;
}

export function scaleOf(decimal: string): number {
  const point = decimal.indexOf('.');
  return point < 0 ? 0 : decimal.length - point - 1;
}

/** A string or a JSON number, read exactly. Trailing zeros of a string stay, as they do in PostgreSQL. */
export const Decimal = z
  .custom<string | number | LongNumber>(isDecimal, 'must be a decimal such as "12.50"')
  .meta({ type: ['string', 'number'], pattern: DECIMAL.source, examples: ['12.50'] })
  .transform((input, context) => {
    if (typeof input === 'string' && PLAIN_DECIMAL.test(input)) return input;
    const value = new Big(input.toString());
    const scale = typeof input === 'string' ? scaleOf(input) : Math.max(0, value.c.length - value.e - 1);
    if (value.e < MAX_DECIMAL_DIGITS && scale <= MAX_DECIMAL_DIGITS) return value.toFixed(scale);
    context.addIssue(`must have at most ${MAX_DECIMAL_DIGITS} digits on each side of the point`);
    return z.NEVER;
  });

export const DecimalText = z.string().regex(DECIMAL);

// PostgreSQL has no year 0, and an offset can push a time outside the four-digit years.
const inCalendar = (iso: string): boolean => /^(?!0000)\d{4}-/.test(iso);
const CALENDAR_RULE = 'must lie in the years 0001 to 9999';

export const IsoDate = z.iso.date('must be a calendar date such as 2026-03-10').refine(inCalendar, CALENDAR_RULE);

/** Any RFC 3339 time, read as UTC with milliseconds. */
export const IsoTime = z
  .string()
  .meta({ format: 'date-time' })
  .toUpperCase()
  .pipe(z.iso.datetime({ offset: true, error: 'must be an RFC 3339 time such as 2026-03-10T12:00:00Z' }))
  .transform((time) => new Date(time).toISOString())
  .refine(inCalendar, CALENDAR_RULE);

function holdsLongNumber(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return value instanceof LongNumber || Object.values(value).some(holdsLongNumber);
}

/** Free JSON. It is not copied, so that a key such as `__proto__` stays data. */
export const AnyJson = z.custom<Json>(
  (value) => !holdsLongNumber(value),
  'holds a number that JSON readers would round; send it as a string',
);

/** A whole number in a query string or a header. */
export function WholeNumberText(min: number, max = Number.MAX_SAFE_INTEGER): z.ZodType<number, string> {
  const rule = `must be a whole number from ${min} to ${max}`;
  return z.string().regex(/^\d+$/, rule).transform(Number).pipe(z.number(rule).min(min, rule).max(max, rule));
}

export const BooleanText = z.enum(['true', 'false']).transform((text) => text === 'true');
