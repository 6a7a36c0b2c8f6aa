import Big from 'big.js';
import type { Readings } from './convention.js';

export type Mark = 'comma' | 'point';

const MAX_DIGITS = 38;
const MAX_LENGTH = 140;

/** Writes a number such as `1.5e-7` out, unless a decimal field could not hold it. */
export function plainDecimal(source: string): string | undefined {
  if (/^-?\d{1,38}(\.\d{1,38})?$/.test(source)) return source;
  if (source.length > MAX_LENGTH || !/^-?\d+(\.\d+)?(e[+-]?\d{1,3})?$/i.test(source)) return undefined;
  const value = new Big(source);
  return value.e < MAX_DIGITS && value.c.length - value.e - 1 <= MAX_DIGITS ? value.toFixed() : undefined;
}

function grammar(decimalMark: string, thousandsMark: string): RegExp {
  const grouped = `[1-9]\\d{0,2}(?<mark>[${thousandsMark} '’])\\d{3}(?:\\k<mark>\\d{3})*`;
  const lakhs = thousandsMark === ',' ? '|[1-9]\\d?(?:,\\d\\d)+,\\d{3}' : '';
  return new RegExp(`^(?<whole>\\d*|${grouped}${lakhs})(?:[${decimalMark}](?<part>\\d+))?(?<power>e[+-]?\\d+)?$`, 'i');
}

const GRAMMARS = { point: grammar('.', ','), comma: grammar(',', '.') };

function unsigned(body: string, mark: Mark): string | undefined {
  const { whole = '', part, power = '' } = GRAMMARS[mark].exec(body)?.groups ?? {};
  if ((whole === '' && part === undefined) || (power !== '' && /\D/.test(whole))) return undefined;
  const digits = whole.replace(/\D/g, '').replace(/^0+/, '') || '0';
  return plainDecimal(`${digits}${part === undefined ? '' : `.${part}`}${power}`);
}

// Not all of ISO 4217, where KGS and CUP are currencies too.
const CODES = 'USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|SGD|HKD|KRW';
const CURRENCY = `(?:[A-Z]{1,2}\\$|\\p{Sc}|${CODES}|kr\\.?|zł|Kč|Fr\\.)`;
const DRESSED = new RegExp(
  `^(?<before>[-+(]?) ?(?<prefix>${CURRENCY})? ?(?<inner>[-+(]?)(?<body>[\\d.,](?:[\\d.,'’ eE+-]*\\d)?)(?<close>\\)?) ?(?<suffix>${CURRENCY})? ?(?<after>[-)]?)$`,
  'u',
);

export interface WrittenNumber {
  readings: Readings<Mark>;
  currency?: string;
}

/** Reads signs, currency signs and thousands marks, once for each decimal mark. */
export function parseNumber(text: string): WrittenNumber {
  if (/^(0|-?[1-9]\d{0,37})$/.test(text)) return { readings: { point: text, comma: text } };
  if (/^(0|[1-9]\d{0,37})\.\d\d?$/.test(text)) return { readings: { point: text } };
  const tidy = text.length > MAX_LENGTH ? '' : text.replace(/\s+/g, ' ').replace(/[−–]/g, '-');
  const { before = '', prefix, inner = '', body, close = '', suffix, after = '' } = DRESSED.exec(tidy)?.groups ?? {};
  const signs = `${before}${inner}n${close}${after}`;
  const isNegative = ['-n', 'n-', '(n)'].includes(signs);
  if (body === undefined || (prefix && suffix) || !(isNegative || ['n', '+n'].includes(signs))) return { readings: {} };
  const read = (mark: Mark): string | undefined => {
    const value = unsigned(body, mark);
    return value !== undefined && isNegative && /[1-9]/.test(value) ? `-${value}` : value;
  };
  return { readings: { point: read('point'), comma: read('comma') }, currency: prefix ?? suffix };
}

/** Excel saves a number of 12 digits or more as it shows it, such as `1.23457E+11`, and the rest is lost. */
export function isShortenedBySpreadsheet(text: string): boolean {
  return /^-?\d[.,]\d{1,5}E\+(1[1-9]|[2-9]\d)$/.test(text);
}
