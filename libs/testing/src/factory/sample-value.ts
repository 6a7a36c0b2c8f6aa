import Big from 'big.js';
import type { Field, FieldOf } from './schema.js';

const DAY_MS = 86_400_000;
const USUAL_TIME = Date.parse('2026-01-01T00:00:00Z');
const FIRST_TIME = '0001-01-01T00:00:00Z';
const LAST_TIME = '9999-12-31T23:59:59.999Z';
const MAX_DECIMAL = '9'.repeat(38);
const FIRST_IDEOGRAPH = 0x4e00;
const IDEOGRAPHS = 20_000;

/** The nth whole number of a range, counting from the usual one if that lies in it, and going round at the end. */
function nthWithin(min: Big, max: Big, usual: Big.BigSource, n: number): Big {
  const start = min.lte(usual) && max.gte(usual) ? new Big(usual) : min.gt(usual) ? min : undefined;
  const size = max.minus(min).plus(1);
  if (size.lte(0)) return min;
  return start ? start.minus(min).plus(n).mod(size).plus(min) : max.minus(new Big(n).mod(size));
}

function decimal({ min = `-${MAX_DECIMAL}`, max = MAX_DECIMAL, scale }: FieldOf<'decimal'>, n: number): string {
  const [low, high] = [new Big(min), new Big(max)];
  const places = scale ?? Math.min(38, 2 + Math.max(0, ...[low, high].map(({ c, e }) => c.length - e - 1)));
  const [first, last] = [low.times(`1e${places}`), high.times(`1e${places}`)];
  const units = nthWithin(
    first.round(0, first.gt(0) ? Big.roundUp : Big.roundDown),
    last.round(0, last.gt(0) ? Big.roundDown : Big.roundUp),
    `1e${places}`,
    n,
  );
  return units.times(`1e-${places}`).toFixed(places);
}

function moment({ min = FIRST_TIME, max = LAST_TIME }: FieldOf<'date' | 'datetime'>, unit: number, n: number): string {
  const inUnits = (time: string | number): Big => new Big(Math.floor(new Date(time).getTime() / unit));
  return new Date(nthWithin(inUnits(min), inUnits(max), inUnits(USUAL_TIME), n).toNumber() * unit).toISOString();
}

function text({ name, maxLength = Infinity }: FieldOf<'text'>, n: number): string {
  const forms = [/e_?mail/i.test(name) ? `${name}${n + 1}@example.com` : `${name} ${n + 1}`, n.toString(36)];
  return forms.find(({ length }) => length <= maxLength) ?? String.fromCharCode(FIRST_IDEOGRAPH + (n % IDEOGRAPHS));
}

/** The nth value of a field. Values differ for as long as its bounds allow. */
export function sampleValue(field: Field, n: number): unknown {
  switch (field.kind) {
    case 'text':
      return text(field, n);
    case 'integer': {
      const { min = Number.MIN_SAFE_INTEGER, max = Number.MAX_SAFE_INTEGER } = field;
      return nthWithin(new Big(min), new Big(max), 1, n).toNumber();
    }
    case 'decimal':
      return decimal(field, n);
    case 'date':
      return moment(field, DAY_MS, n).slice(0, 10);
    case 'datetime':
      return moment(field, 1, n);
    case 'boolean':
      return n % 2 === 1;
    case 'json':
      return { n: n + 1 };
    default:
      return undefined;
  }
}
