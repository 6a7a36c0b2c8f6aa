import { scaleOf } from '#common';
import { plainDecimal } from '../cells/numbers.js';
import type { TypedCell } from '../table.js';

export type NumberFormat =
  | { shows: 'date' | 'time' }
  /** `mask` has a null for each digit of a format such as `00000-000`. */
  | { shows: 'number'; scale: number; mask?: (string | null)[] };

export const GENERAL: NumberFormat = { shows: 'number', scale: 0 };
export const DAY_MS = 86_400_000;
/** Day 0 for every date from March 1900, since Excel counts a 29 February 1900. */
export const EPOCH_1900 = Date.UTC(1899, 11, 30);
const EPOCH_1904 = Date.UTC(1904, 0, 1);
const LAST_TIME = Date.UTC(10_000, 0, 1) - 1;
/** What a spreadsheet keeps of a double. The rest is noise, as in 0.30000000000000004. */
export const SHEET_DIGITS = 15;

export function builtInFormat(id: number): NumberFormat {
  const within = (from: number, to: number): boolean => id >= from && id <= to;
  if (within(18, 21) || within(32, 33) || within(45, 47)) return { shows: 'time' };
  if (within(14, 22) || within(27, 36) || within(50, 58)) return { shows: 'date' };
  return [2, 4, 7, 8, 39, 40, 43, 44].includes(id) ? { shows: 'number', scale: 2 } : GENERAL;
}

export function numberFormatOf(code: string): NumberFormat {
  const all: string[] = code.slice(0, 255).match(/"[^"]*"|[\\_*].|\[[^\]]*\]|general|./gi) ?? [];
  const tokens = all.includes(';') ? all.slice(0, all.indexOf(';')) : all;
  const signs = tokens.filter((token) => token.length === 1 || /^\[(h+|m+|s+)\]$/i.test(token)).join('');
  if (/[dy]/i.test(signs)) return { shows: 'date' };
  if (/[hs]/i.test(signs)) return { shows: 'time' };
  if (/m/i.test(signs)) return { shows: 'date' };
  if (/[%e]/i.test(signs)) return GENERAL;
  if (!signs.includes('0') || /[#?.,@]/.test(signs)) {
    return { shows: 'number', scale: /\.(0+)/.exec(signs)?.[1]?.length ?? 0 };
  }
  const literal = (token: string): string => (/^[[_*]/.test(token) ? '' : token.replace(/^\\|"/g, ''));
  const mask = tokens.map((token) => (token === '0' ? null : literal(token)));
  return mask.filter((part) => part === null).length > 1 ? { shows: 'number', scale: 0, mask } : GENERAL;
}

function masked(digits: string, mask: (string | null)[]): string {
  const places = mask.filter((part) => part === null).length;
  const padded = digits.padStart(places, '0');
  // The first place takes the digits for which there is no room.
  let [from, to] = [0, padded.length - places];
  return mask.map((part) => part ?? padded.slice(from, (from = ++to))).join('');
}

function timeCell(serial: number): TypedCell {
  const seconds = Math.round(Math.abs(serial) * 86_400);
  const parts = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map((part) =>
    String(Math.floor(part)).padStart(2, '0'),
  );
  return { type: 'date', text: (serial < 0 ? '-' : '') + parts.join(':') };
}

function dateCell(serial: number, is1904: boolean): TypedCell {
  if (!is1904 && serial >= 0 && serial < 1) return timeCell(serial);
  const time = is1904 ? EPOCH_1904 : EPOCH_1900 + (serial < 60 ? DAY_MS : 0);
  const moment = time + Math.round(serial * DAY_MS);
  if (serial < 0 || moment > LAST_TIME || (!is1904 && Math.floor(serial) === 60)) {
    return { type: 'error', message: `is formatted as a date, but ${serial} is no day of the calendar` };
  }
  return { type: 'date', text: new Date(moment).toISOString().replace(/(T00:00:00)?\.000Z|Z/, '') };
}

export function numberCell(raw: string, format: NumberFormat, is1904: boolean): TypedCell {
  const value = Number(raw);
  const text = /^-?[1-9]\d{0,37}$/.test(raw) ? raw : plainDecimal(String(Number(value.toPrecision(SHEET_DIGITS))));
  if (text === undefined) return { type: 'error', message: 'is not a number, or has too many digits' };
  if (format.shows !== 'number') return format.shows === 'date' ? dateCell(value, is1904) : timeCell(value);
  if (format.mask && /^\d+$/.test(text)) return { type: 'number', text, shown: masked(text, format.mask) };
  const missing = format.scale - scaleOf(text);
  return { type: 'number', text: missing > 0 ? `${text}${text.includes('.') ? '' : '.'}${'0'.repeat(missing)}` : text };
}
