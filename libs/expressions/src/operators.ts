import { sql } from 'kysely';
import { allOf, type Sql } from '#database';
import { eitherTarget, expect, unify } from './coercion.js';
import { refuse } from './expression-error.js';
import { orNull } from './lists.js';
import { bind, type Comparison, type Context, type List, ordered, type Scalar, scalar, type Value } from './value.js';

const QUOTIENT_DIGITS = 20;
const MIRRORED = { '<': '>', '<=': '>=', '>': '<', '>=': '<=' } as const;

type Pair = [Scalar, Scalar];

export const condition = (text: Sql, ...narrowing: (Sql | undefined)[]): Scalar => ({
  kind: 'boolean',
  sql: text,
  narrowing: narrowing.filter((narrow) => narrow !== undefined),
});

export function narrowed(field: Scalar, comparison: Comparison, others: Scalar[]): Sql | undefined {
  if (!others.every(({ isConstant }) => isConstant)) return undefined;
  return field.narrow?.(
    comparison,
    others.map((other) => other.sql),
  );
}

export function equality(context: Context, left: Value, right: Value): Scalar {
  if (left.kind === 'null' || right.kind === 'null') {
    const other = left.kind === 'null' ? right : left;
    return condition(other.kind === 'list' ? sql`(${other.isNull ?? sql`false`})` : sql`(${other.sql} is null)`);
  }
  const [a, b] = unify(context, [scalar(left), scalar(right)], true).values as Pair;
  return condition(sql`(${a.sql} is not distinct from ${b.sql})`, narrowed(a, '=', [b]), narrowed(b, '=', [a]));
}

export function ordering(context: Context, operator: keyof typeof MIRRORED, left: Scalar, right: Scalar): Scalar {
  const [a, b] = unify(context, [left, right], false).values as Pair;
  const text = sql`(${ordered(a)} ${sql.raw(operator)} ${b.sql})`;
  return condition(text, narrowed(a, operator, [b]), narrowed(b, MIRRORED[operator], [a]));
}

export function membership(context: Context, value: Scalar, list: List): Scalar {
  const [needle, ...items] = unify(context, [value, ...(list.items ?? [list.item])], true).values as [
    Scalar,
    ...Scalar[],
  ];
  const candidates = sql.join(items.map((item) => item.sql));
  if (list.items && items.length > 0)
    return condition(sql`(${needle.sql} = any(array[${candidates}]))`, narrowed(needle, '=', items));
  const isAmong = (sought: Sql): Sql => {
    if (list.items) return sql`false`;
    const rows = sql`from ${list.from} where ${allOf(list.where)}`;
    // A relation has an index for this, so it need not be read whole.
    return list.hasNoNulls
      ? sql`exists(select ${rows} and ${candidates} = ${sought})`
      : sql`${sought} in (select ${candidates} ${rows})`;
  };
  return condition(
    orNull(
      list,
      bind(context, needle, (sought) => sql`(case when ${sought} is not null then ${isAmong(sought)} end)`),
    ),
  );
}

export function logic(context: Context, operator: '&&' | '||', left: Scalar, right: Scalar): Scalar {
  const [a, b] = [left, right].map((value) => expect(context, value, 'boolean')) as Pair;
  if (operator === '||') return condition(sql`(${a.sql} or ${b.sql})`);
  return condition(sql`(${a.sql} and ${b.sql})`, ...(a.narrowing ?? []), ...(b.narrowing ?? []));
}

export function negation(context: Context, value: Scalar): Scalar {
  return condition(sql`(not ${expect(context, value, 'boolean').sql})`);
}

/** PostgreSQL would choose the digits by the size of the operands. */
export function quotient(dividend: Sql, divisor: Sql): Sql {
  const padding = sql.raw(`0.${'0'.repeat(2 * QUOTIENT_DIGITS)}`);
  return sql`trim_scale(round((${dividend} + ${padding}) / nullif(${divisor}, 0), ${sql.lit(QUOTIENT_DIGITS)}))`;
}

export function arithmetic(
  context: Context,
  operator: '+' | '-' | '*' | '/' | '%',
  left: Scalar,
  right: Scalar,
): Scalar {
  if (operator === '+' && (left.kind === 'text' || right.kind === 'text')) {
    return { kind: 'text', sql: sql`(${expect(context, left, 'text').sql} || ${expect(context, right, 'text').sql})` };
  }
  const [a, b] = [left, right].map((value) => expect(context, value, 'integer')) as Pair;
  if (operator === '/') return { kind: 'decimal', sql: quotient(a.sql, b.sql) };
  const kind = a.kind === 'integer' && b.kind === 'integer' ? 'integer' : 'decimal';
  return {
    kind,
    sql: operator === '%' ? sql`mod(${a.sql}, nullif(${b.sql}, 0))` : sql`(${a.sql} ${sql.raw(operator)} ${b.sql})`,
  };
}

export function negative(context: Context, value: Scalar): Scalar {
  const number = expect(context, value, 'integer');
  return { kind: number.kind, sql: sql`(- ${number.sql})`, isConstant: value.kind !== 'null' && number.isConstant };
}

/** A null condition takes the second branch, as in SQL's CASE. */
export function choice(context: Context, test: Scalar, ...branches: Pair): Scalar {
  const { kind, values } = unify(context, branches, true);
  const [then, otherwise] = values as Pair;
  const text = sql`(case when ${expect(context, test, 'boolean').sql} then ${then.sql} else ${otherwise.sql} end)`;
  return { kind, sql: text, target: eitherTarget(branches) };
}

export function element(context: Context, json: Scalar, key: Scalar): Scalar {
  if (json.kind !== 'json') refuse(`[ ] needs json, and got ${json.kind}`);
  if (key.kind !== 'integer')
    return { kind: 'json', sql: sql`nullif(${json.sql} -> ${expect(context, key, 'text').sql}, 'null')` };
  const item = (array: Sql): Sql =>
    sql`(case when jsonb_typeof(${array}) = 'array' then nullif(${array} -> ${key.sql}::int, 'null') end)`;
  return { kind: 'json', sql: bind(context, json, item) };
}
