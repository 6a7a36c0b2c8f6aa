import type { FieldInfo } from '../../shared/catalog.js';

/** What an input holds. Numbers stay text, so that no digit is lost. */
export type Entry = string | string[];

export type Entries = Readonly<Record<string, Entry>>;

export type Parsed = { value: unknown } | { fault: string };

const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;
const STRINGS_AND_NUMBERS = /"(?:[^"\\]|\\.)*"|-?\d[\d.e+-]*/gi;

/** A field may be called `constructor`. */
export const own = <Value>(values: Readonly<Record<string, Value>> | undefined, name: string): Value | undefined =>
  values && Object.hasOwn(values, name) ? values[name] : undefined;

export const isWritable = ({ declared, compute, kind }: FieldInfo): boolean =>
  declared && compute === undefined && kind !== 'sequence';

/** As a `datetime-local` input holds it. Pages show times in the reader's zone too. */
function localTimeOf(time: Date): string {
  const shifted = new Date(time.getTime() - time.getTimezoneOffset() * 60_000);
  return shifted.toISOString().replace(/(:00)?\.000Z$|Z$/, '');
}

export function entryOf({ kind, multiple }: FieldInfo, value: unknown): Entry {
  if (multiple) return Array.isArray(value) ? value.map(String) : [];
  if (value === null || value === undefined) return '';
  if (kind === 'json') return JSON.stringify(value, null, 2);
  if (typeof value !== 'string') return JSON.stringify(value);
  return kind === 'datetime' ? localTimeOf(new Date(value)) : value;
}

/** The same text for all ways to write one number. */
function normalNumber(text: string): string {
  const [, sign = '', whole = '', fraction = '', exponent = '0'] = DECIMAL.exec(text) ?? [];
  const digits = (whole + fraction).replace(/^0+/, '');
  if (digits === '') return '0';
  return `${sign.replace('+', '')}${digits.replace(/0+$/, '')}e${digits.length - fraction.length + Number(exponent)}`;
}

function parseDecimal(text: string): Parsed {
  const [, sign = '', whole = '', fraction = '', exponent] = DECIMAL.exec(text) ?? [];
  if (whole + fraction === '' || exponent !== undefined) return { fault: 'must be a number such as 12.50' };
  return { value: `${sign.replace('+', '')}${whole.replace(/^0+/, '') || '0'}${fraction && `.${fraction}`}` };
}

function parseJson(text: string): Parsed {
  try {
    const value: unknown = JSON.parse(text);
    const rounded = text
      .match(STRINGS_AND_NUMBERS)
      ?.find((token) => !token.startsWith('"') && normalNumber(token) !== normalNumber(String(Number(token))));
    return rounded ? { fault: `would round ${rounded}; put that number in quotes` } : { value };
  } catch {
    return { fault: 'must be JSON, such as {"size": 3} or "text"' };
  }
}

/** Only the form of a value is checked here. Bounds and rules are the server's to judge. */
export function parseEntry({ kind }: FieldInfo, entry: Entry): Parsed {
  if (typeof entry !== 'string') return { value: entry.length > 0 ? entry : null };
  const text = kind === 'text' || kind === 'choice' || kind === 'ref' ? entry : entry.trim();
  if (text === '') return { value: null };
  switch (kind) {
    case 'integer':
      if (!/^[+-]?\d+$/.test(text)) return { fault: 'must be a whole number' };
      return Number.isSafeInteger(Number(text)) ? { value: Number(text) } : { fault: 'is too large' };
    case 'decimal':
      return parseDecimal(text);
    case 'boolean':
      return { value: text === 'true' };
    case 'datetime': {
      const time = new Date(text);
      return Number.isNaN(time.getTime()) ? { fault: 'must be a date and a time' } : { value: time.toISOString() };
    }
    case 'json':
      return parseJson(text);
    default:
      return { value: text };
  }
}

export function isSameEntry(field: FieldInfo, one: Entry, other: Entry): boolean {
  const [first, second] = [one, other].map((entry) => {
    const parsed = parseEntry(field, entry);
    if ('fault' in parsed) return `not valid: ${String(entry)}`;
    const { value } = parsed;
    return field.kind === 'decimal' && typeof value === 'string' ? normalNumber(value) : JSON.stringify(value);
  });
  return first === second;
}

/** A choice's options, given the entry of the field that they depend on. */
export function optionsOf({ options = [] }: FieldInfo, deciding: Entry = ''): string[] {
  return Array.isArray(options) ? options : (own(options, String(deciding)) ?? []);
}
