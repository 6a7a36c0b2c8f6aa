import { sql } from 'kysely';
import { allOf, type Sql } from '#database';
import { eitherTarget, unify } from './coercion.js';
import { refuse } from './expression-error.js';
import { bind, constant, type Context, type List, type Scalar, sortKey, type Target, type Value } from './value.js';

/** What is worked out from a missing list is null. */
export function orNull({ isNull }: List, result: Sql): Sql {
  return isNull ? sql`(case when ${isNull} then null else ${result} end)` : result;
}

export function over(list: List, selected: Sql): Sql {
  return sql`(select ${selected} from ${list.from} where ${allOf(list.where)})`;
}

export function listLiteral(context: Context, items: Scalar[]): List {
  const alias = context.alias();
  const { kind, values } = unify(context, items.length > 0 ? items : [constant('null', null)], true);
  const rows = sql.join(values.map((value, place) => sql`(${value.sql}, ${sql.lit(place)})`));
  return {
    kind: 'list',
    from: sql`(values ${rows}) ${sql.id(alias)}(value, place)`,
    where: items.length > 0 ? [] : [sql`false`],
    order: [sortKey('integer', sql.id(alias, 'place'))],
    item: { kind, sql: sql.id(alias, 'value'), isSimple: true, target: eitherTarget(items) },
    items,
  };
}

/** The items of a JSON array. Anything else is no list. */
export function listInJson(context: Context, json: Scalar, kind: 'json' | 'text' | 'ref', target?: Target): List {
  const alias = context.alias();
  const array = bind(context, json, (value) => sql`(case when jsonb_typeof(${value}) = 'array' then ${value} end)`);
  const value = sql.id(alias, 'value');
  return {
    kind: 'list',
    from: sql`jsonb_array_elements(${array}) with ordinality ${sql.id(alias)}(value, place)`,
    where: [],
    order: [sortKey('integer', sql.id(alias, 'place'))],
    item: {
      kind,
      sql: kind === 'json' ? sql`nullif(${value}, 'null')` : sql`(${value} #>> '{}')`,
      isSimple: true,
      target,
    },
    isNull: sql`${array} is null`,
  };
}

export function asList(context: Context, value: Value): List {
  if (value.kind === 'list') return value;
  return value.kind === 'json'
    ? listInJson(context, value, 'json')
    : refuse(`needs a list or a relation, and got ${value.kind}`);
}

export function filtered(list: List, condition: Scalar): List {
  return { ...list, where: [...list.where, condition.sql], items: undefined };
}

/** The value gets a column of the subquery's own: an aggregate over outer columns alone would belong to the outer query. */
export function mapped(context: Context, list: List, { kind, sql: value, target }: Scalar): List {
  const alias = context.alias();
  return {
    ...list,
    from: sql`${list.from} cross join lateral (select ${value} as value offset 0) ${sql.id(alias)}`,
    item: { kind, sql: sql.id(alias, 'value'), isSimple: true, target },
    hasNoNulls: false,
    items: undefined,
  };
}

/** A list of one value. */
export function listOf(context: Context, value: Scalar): List {
  const list = listLiteral(context, [value]);
  return { ...list, item: { ...list.item, target: value.target } };
}
