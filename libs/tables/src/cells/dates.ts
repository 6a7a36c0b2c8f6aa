import type { Readings } from './convention.js';

export type DateOrder = 'dmy' | 'mdy';

const MAX_LENGTH = 80;
const LANGUAGES = ['en-US', 'en-GB', 'de', 'fr', 'es', 'it', 'nl', 'pt'];

const fold = (word: string): string =>
  word
    .normalize('NFD')
    .replace(/[\p{M}.]/gu, '')
    .toLowerCase();

let months: Map<string, number> | undefined;

function monthOf(word: string): number | undefined {
  months ??= new Map([
    ['mrz', 3],
    ...LANGUAGES.flatMap((language) =>
      (['long', 'short'] as const).flatMap((month) => {
        const names = new Intl.DateTimeFormat(language, { month, timeZone: 'UTC' });
        return Array.from({ length: 12 }, (_, n) => [fold(names.format(Date.UTC(2000, n))), n + 1] as const);
      }),
    ),
  ]);
  return months.get(fold(word));
}

const pad = (value: number | string, length = 2): string => String(value).padStart(length, '0');

function isoDate(year = '', month: number | string = 0, day = ''): string | undefined {
  const [y, m, d] = [Number(year), Number(month), Number(day)];
  const isLeap = y % 4 === 0 && (y % 100 !== 0 || y % 400 === 0);
  const days = [31, isLeap ? 29 : 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][m - 1] ?? 0;
  return y > 0 && d > 0 && d <= days ? `${year}-${pad(m)}-${pad(d)}` : undefined;
}

const YEAR_FIRST = /^(\d{4})(?:[-/.年] ?)(\d\d?)(?:[-/.月] ?)(\d\d?)[.日]?$|^((?:19|20)\d\d)(\d\d)(\d\d)$/;
const YEAR_LAST = /^(\d\d?)(?:[-/.] ?| )(\d\d?)(?:[-/.] ?| )(\d{4})\.?$/;
const FILLERS =
  /^(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b|(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:de|of)\b/gi;

function withMonthName(text: string): string | undefined {
  const words = text.replace(FILLERS, ' ').match(/\d+|\p{L}+|[^-/., ]/gu) ?? [];
  const [year, day, name] = [/^\d{4}$/, /^\d\d?$/, /^\p{L}/u].map((shape) => words.find((word) => shape.test(word)));
  return words.length === 3 && year && day && name ? isoDate(year, monthOf(name), day) : undefined;
}

function daysOf(text: string): Readings<DateOrder> {
  const [, first, second, year] = YEAR_LAST.exec(text) ?? [];
  if (year) return { dmy: isoDate(year, second, first), mdy: isoDate(year, first, second) };
  const parts = YEAR_FIRST.exec(text)?.slice(1).filter(Boolean);
  const day = parts ? isoDate(parts[0], parts[1], parts[2]) : withMonthName(text);
  return { dmy: day, mdy: day };
}

const TIME =
  /(?:T|,? (?:at )?)(?<hour>\d\d?)(?::(?<minute>[0-5]\d)(?::(?<second>[0-5]\d)(?:[.,](?<part>\d+))?)?|(?= ?[ap]\.?m)) ?(?:(?<half>[ap])\.?m\.?)? ?(?:Z|UTC|GMT|(?:UTC|GMT)?(?<sign>[+-])(?<hours>[01]?\d)(?::?(?<minutes>[0-5]\d))?)?$/i;

export interface WrittenMoment {
  days: Readings<DateOrder>;
  /** `HH:MM:SS.mmm` */
  time: string;
  /** `Z` where the text names no zone. */
  offset: string;
}

export const MIDNIGHT = '00:00:00.000';

export function parseMoment(given: string): WrittenMoment {
  const text = given.length > MAX_LENGTH ? '' : given.replace(/\s+/g, ' ');
  const match = TIME.exec(text);
  if (!match?.groups) return { days: daysOf(text), time: MIDNIGHT, offset: 'Z' };
  const { hour, minute = '00', second = '00', part = '', half, sign, hours = '', minutes = '00' } = match.groups;
  const isClock = Number(hour) <= (half ? 12 : 23);
  const ofDay = half ? (Number(hour) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hour);
  return {
    days: isClock ? daysOf(text.slice(0, match.index)) : {},
    time: `${pad(ofDay)}:${minute}:${second}.${part.padEnd(3, '0').slice(0, 3)}`,
    offset: sign ? `${sign}${pad(hours)}:${minutes}` : 'Z',
  };
}

/** Says why a text is no date, as closely as its shape allows. */
export function faultOfDate(text: string): string {
  if (/^\d{1,6}([.,]\d+)?$/.test(text)) {
    return "is a number. If it is a spreadsheet's count of days, format the column as dates and save the file again";
  }
  if (/^(\d\d?[-/. ]{1,2}(\d\d?|\p{L}{3,10})|\p{L}{3,10}\.? \d\d?)[-/., ]{1,2}\d\d(?![\d:])/u.test(text)) {
    return 'has a year of two digits, so its century is ambiguous; write all four';
  }
  if (/:\d\d( ?[AP]M)? (?![AP]M|UTC|GMT)[A-Z]{2,5}$/.test(text)) {
    return 'names its zone by letters, which are ambiguous; write an offset such as +01:00';
  }
  return 'is not a date of the calendar, such as 2026-03-10 or 2026-03-10 14:30';
}
