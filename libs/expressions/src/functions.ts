import { sql } from 'kysely';
import { suggest } from '#common';
import type { Sql } from '#database';
import { aggregateOf } from './aggregates.js';
import { eitherTarget, expect, unify } from './coercion.js';
import { refuse } from './expression-error.js';
import { asList, filtered, mapped, orNull, over } from './lists.js';
import { condition, narrowed } from './operators.js';
import { bind, type Context, type List, ordered, type Scalar, scalar, type Value } from './value.js';

interface Definition {
  /** A method's receiver is its first argument. */
  arity: number | 'some';
  apply: (context: Context, first: Value, ...rest: Scalar[]) => Value;
}

/** Under the "C" collation, only ASCII has a case. */
export const lowerCase = (text: Sql): Sql => sql`(lower(${text} collate "und-x-icu") collate "C")`;

const textOf = (context: Context, value: Value): Scalar => expect(context, scalar(value), 'text');
const momentOf = (context: Context, value: Value): Sql => expect(context, scalar(value), 'datetime').sql;

function textTest(test: (text: Scalar, part: Scalar) => Scalar): Definition {
  return { arity: 2, apply: (context, text, part) => test(textOf(context, text), textOf(context, part)) };
}

function firstOf(name: 'coalesce' | 'least' | 'greatest'): Definition {
  return {
    arity: 'some',
    apply: (context, first, ...rest) => {
      const given = [scalar(first), ...rest];
      const { kind, values } = unify(context, given, name === 'coalesce');
      return { kind, sql: sql`${sql.raw(name)}(${sql.join(values.map(ordered))})`, target: eitherTarget(given) };
    },
  };
}

function total(name: string): Definition {
  return {
    arity: 1,
    apply: (context, value) => {
      const list = asList(context, value);
      const result = aggregateOf(context, name, list.item);
      return { kind: result.kind, sql: orNull(list, over(list, result.sql)), target: eitherTarget([list.item]) };
    },
  };
}

function size(context: Context, value: Value): Scalar {
  if (value.kind === 'list') return { kind: 'integer', sql: orNull(value, over(value, sql`count(*)::numeric`)) };
  if (value.kind !== 'json') return { kind: 'integer', sql: sql`char_length(${textOf(context, value).sql})::numeric` };
  const length = (json: Sql): Sql => sql`(case jsonb_typeof(${json})
    when 'array' then jsonb_array_length(${json}) when 'string' then char_length(${json} #>> '{}') end)::numeric`;
  return { kind: 'integer', sql: bind(context, value, length) };
}

function join(context: Context, value: Value, separator: Scalar): Scalar {
  const list = asList(context, value);
  const item = list.item.kind === 'json' ? sql`${list.item.sql} #>> '{}'` : sql`${list.item.sql}::text`;
  const items = over(
    list,
    sql`coalesce(array_agg(${item} order by ${sql.join(list.order.map((key) => key.sql))}), '{}')`,
  );
  return { kind: 'text', sql: orNull(list, sql`array_to_string(${items}, ${textOf(context, separator).sql})`) };
}

const FUNCTIONS = new Map<string, Definition>(
  Object.entries<Definition>({
    contains: textTest((text, part) => condition(sql`(strpos(${text.sql}, ${part.sql}) > 0)`)),
    startsWith: textTest((text, part) =>
      condition(sql`starts_with(${ordered(text)}, ${part.sql})`, narrowed(text, '^@', [part])),
    ),
    endsWith: textTest((text, part) => condition(sql`starts_with(reverse(${ordered(text)}), reverse(${part.sql}))`)),
    lower: { arity: 1, apply: (context, text) => ({ kind: 'text', sql: lowerCase(textOf(context, text).sql) }) },
    size: { arity: 1, apply: size },
    // Text out of JSON may be no date at all.
    date: {
      arity: 1,
      apply: (context, time) => ({
        kind: 'date',
        sql: sql`substring(${momentOf(context, time)} from '^[0-9]{4}-[0-9]{2}-[0-9]{2}')`,
      }),
    },
    year: {
      arity: 1,
      apply: (context, time) => ({
        kind: 'integer',
        sql: sql`substring(${momentOf(context, time)} from '^[0-9]{4}')::numeric`,
      }),
    },
    coalesce: firstOf('coalesce'),
    least: firstOf('least'),
    greatest: firstOf('greatest'),
    sum: total('sum'),
    min: total('min'),
    max: total('max'),
    avg: total('avg'),
    join: { arity: 2, apply: join },
  }),
);

/** Each takes a list, and the value of an expression over its item. */
export const MACROS = new Map<string, (context: Context, list: List, body: Scalar) => Value>([
  [
    'exists',
    (context, list, body) =>
      condition(orNull(list, sql`exists${over(filtered(list, expect(context, body, 'boolean')), sql``)}`)),
  ],
  [
    'all',
    (context, list, body) =>
      condition(orNull(list, sql`(true = all${over(list, expect(context, body, 'boolean').sql)})`)),
  ],
  ['filter', (context, list, body) => filtered(list, expect(context, body, 'boolean'))],
  ['map', mapped],
]);

export function call(context: Context, name: string, [first, ...rest]: Value[]): Value {
  if (name === 'today') {
    context.reads.untraceable.add('today()');
    return first
      ? refuse('today() takes nothing')
      : { kind: 'date', sql: context.today, isSimple: true, isConstant: true };
  }
  const definition = FUNCTIONS.get(name);
  if (!definition)
    refuse(`there is no function ${name}${suggest(name, [...FUNCTIONS.keys(), ...MACROS.keys(), 'today'])}`);
  if (!first || (definition.arity !== 'some' && rest.length + 1 !== definition.arity)) {
    refuse(`${name} has the wrong number of arguments`);
  }
  return definition.apply(context, first, ...rest.map(scalar));
}
