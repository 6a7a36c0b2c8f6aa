import { sql } from 'kysely';
import { expect } from './coercion.js';
import { refuse } from './expression-error.js';
import { quotient } from './operators.js';
import { type Context, ordered, type Scalar } from './value.js';

export const AGGREGATE_NAMES = ['count', 'sum', 'min', 'max', 'avg'];

/** An SQL aggregate over a simple value. Nulls do not count, and the sum of nothing is 0. */
export function aggregateOf(context: Context, name: string, value: Scalar): Scalar {
  if (name === 'count') return { kind: 'integer', sql: sql`count(${value.sql})::numeric` };
  if (name === 'min' || name === 'max') {
    const item = value.kind === 'json' ? expect(context, value, 'decimal') : value;
    if (item.kind !== 'boolean') return { kind: item.kind, sql: sql`${sql.raw(name)}(${ordered(item)})` };
    return { kind: 'boolean', sql: name === 'min' ? sql`bool_and(${item.sql})` : sql`bool_or(${item.sql})` };
  }
  const number = expect(context, value, 'integer');
  if (name === 'sum') return { kind: number.kind, sql: sql`coalesce(sum(${number.sql}), 0)` };
  if (name === 'avg') return { kind: 'decimal', sql: quotient(sql`sum(${number.sql})`, sql`count(${number.sql})`) };
  return refuse(`${name} is not one of ${AGGREGATE_NAMES.join(', ')}`);
}
