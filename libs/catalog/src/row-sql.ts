import { sql } from 'kysely';
import { allOf, type Sql } from '#database';
import { columnTypeOf, type DeclaredField, type Field, isDeclared } from './field.js';
import type { Reference, ResourceType } from './resource-type.js';
import { LinkEntity } from './stores/links.js';
import { PartStore } from './stores/part-store.js';

/** Some rows of one store, as parts of a query. */
export interface RowSet {
  from: Sql;
  where: Sql[];
  /** Orders them by id, along an index if there is one. */
  order: Sql[];
}

/** An index entry must stay under 2,700 bytes. */
const INDEXED_CHARACTERS = 500;

// Names have passed the model's schema. Literals let the planner match partial and expression indexes.
const oneOf = (column: Sql, names: string[]): Sql =>
  names.length === 0 ? sql`false` : sql`${column} in (${sql.join([...new Set(names)].map((name) => sql.lit(name)))})`;

/** The condition that a row of the types' store belongs to one of their families. */
export function isOfType(row: string, types: ResourceType[]): Sql {
  if (!types[0]?.isDeclared) return sql`true`;
  const names = types.flatMap(({ family }) => family.map(({ name }) => name));
  return allOf([
    oneOf(
      sql.id(row, 'root'),
      types.flatMap(({ roots }) => roots),
    ),
    oneOf(sql.id(row, '_type'), names),
  ]);
}

export function isLive(row: string, type: ResourceType): Sql {
  return type.isDeclared ? sql`${sql.id(row, '_deleted_at')} is null` : sql`true`;
}

/** The condition that a row is the one that a ref names. It repeats `ref`, so pass a column or a parameter. */
export function isNamedBy(row: string, types: ResourceType[], tenant: Sql, ref: Sql): Sql {
  const root = types[0]?.isDeclared ? sql.id(row, 'root') : sql.lit(types[0]?.name ?? '');
  return sql`${sql.id(row, 'tenant')} = ${tenant} and ${root} = split_part(${ref}, '/', 1)
    and ${sql.id(row, 'id')} = substr(${ref}, strpos(${ref}, '/') + 1) and ${isOfType(row, types)}`;
}

/**
 * True of every row, and part of the predicate of every field index. Only scans say it, so the planner can never
 * prefer such an index for a lookup by key.
 */
export function mayUseFieldIndexes(row: string): Sql {
  return sql`${sql.id(row, '_version')} > 0`;
}

/** All of a type's rows, deleted or not. */
export function rowsOf(row: string, type: ResourceType, tenant: Sql): RowSet {
  const { entity, holdsValues } = type.store;
  return {
    from: sql`${entity.table} ${sql.id(row)}`,
    where: [
      sql`${sql.id(row, 'tenant')} = ${tenant}`,
      isOfType(row, [type]),
      ...(holdsValues ? [mayUseFieldIndexes(row)] : []),
    ],
    order: [sql.id(row, 'id'), ...(type.roots.length > 1 ? [sql.id(row, 'root')] : [])],
  };
}

/** The rows that some refs name, each found by its key. The ref is `{row}_ref.ref`. */
export function rowsNamedBy(row: string, types: ResourceType[], tenant: Sql, refs: string[]): Sql {
  const named = `${row}_ref`;
  return sql`unnest(${refs}::text[]) ${sql.id(named)}(ref) cross join lateral (
    select * from ${types[0]?.store.entity.table} ${sql.id(row)}
    where ${isNamedBy(row, types, tenant, sql.id(named, 'ref'))} offset 0) ${sql.id(row)}`;
}

/** The order of a relation, if it is not by id. */
export function sortOf({ holder, name }: Reference): string | undefined {
  const { store } = holder;
  return store instanceof PartStore && store.ownerType === name ? store.numberedBy : holder.sort;
}

/** The condition on a row of the link table that it is one of a reference's, to a target. */
export function isLinkOf(link: string, { holder, name, field }: Reference, tenant: Sql, target: Sql): Sql {
  return sql`${sql.id(link, 'tenant')} = ${tenant} and ${sql.id(link, 'target')} = ${target}
    and ${sql.id(link, 'key')} = ${sql.lit(isDeclared(field) ? field.key : name)}
    and ${oneOf(sql.id(link, 'root'), holder.roots)}`;
}

/** The rows whose ref field names a target, deleted or not. */
export function referrersOf(row: string, reference: Reference, tenant: Sql, target: Sql): RowSet {
  const { holder, name, field } = reference;
  const { store } = holder;
  if (!isDeclared(field)) {
    return {
      from: sql`${store.entity.table} ${sql.id(row)}`,
      where: [sql`${sql.id(row, 'tenant')} = ${tenant}`, sql`${store.sqlOf(row, name)} = ${target}`],
      order: [sql.id(row, 'id')],
    };
  }
  const link = `${row}_link`;
  const sameKey = ['tenant', 'id', ...(holder.isDeclared ? ['root'] : [])].map(
    (key) => sql`${sql.id(row, key)} = ${sql.id(link, key)}`,
  );
  return {
    // `offset 0` makes the links lead, whatever the statistics say.
    from: sql`${LinkEntity.table} ${sql.id(link)} cross join lateral (
      select * from ${store.entity.table} ${sql.id(row)} where ${allOf(sameKey)} offset 0) ${sql.id(row)}`,
    where: [isLinkOf(link, reference, tenant, target), sql.id(link, 'is_current'), isOfType(row, [holder])],
    order: [sql.id(link, 'id'), ...(holder.roots.length > 1 ? [sql.id(link, 'root')] : [])],
  };
}

/** A value out of JSON, as expressions take it: numeric, boolean, jsonb, or text. Dates and times are ISO text. */
export function valueInJson(json: Sql, key: string, field: Field): Sql {
  const text = sql`(${json} ->> ${sql.lit(key)})`;
  switch (columnTypeOf(field)) {
    case 'integer':
    case 'decimal':
      return sql`(${text}::numeric)`;
    case 'boolean':
      return sql`(${text} = 'true')`;
    case 'json':
      return sql`nullif(${json} -> ${sql.lit(key)}, 'null')`;
    default:
      return text;
  }
}

export function declaredValue(row: string, field: DeclaredField): Sql {
  return valueInJson(sql.id(row, '_values'), field.key, field);
}

/** What a field's index holds for a value. */
export function indexEntryOf(field: Field, value: Sql): Sql {
  const isText = ['text', 'date', 'datetime'].includes(columnTypeOf(field));
  return isText ? sql`(left(${value}, ${sql.lit(INDEXED_CHARACTERS)}) collate "C")` : value;
}

/** A reference's value, in a row of its holder. */
export function targetIn(row: string, { holder, name, field }: Reference): Sql {
  return isDeclared(field) ? declaredValue(row, field) : holder.store.sqlOf(row, name);
}
