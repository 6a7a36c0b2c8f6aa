import { sql } from 'kysely';
import { allOf, type Sql } from '#database';
import { columnTypeOf, type DeclaredField, type Field, isComputed, isDeclared } from './field.js';
import { hasKey, keyIn, type Moment, oneOf } from './moment.js';
import { publishedEdges, publishedTable } from './published/published-rows.js';
import { edgesAt } from './relations/edge-store.js';
import type { Reference, RelationDefinition, ResourceType } from './resource-type.js';
import { LinkEntity } from './stores/links.js';
import { PartStore } from './stores/part-store.js';
import type { RowKey } from './stores/past.js';

/** Some rows of one store, as parts of a query. */
export interface RowSet {
  from: Sql;
  where: Sql[];
  /** Orders them by id, along an index if there is one. */
  order: Sql[];
}

/** An index entry must stay under 2,700 bytes. */
export const INDEXED_CHARACTERS = 500;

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

/** The condition that a row is of one of these types of one store, and of no subtype. */
export function isExactly(row: string, types: ResourceType[]): Sql {
  return types[0]
    ? oneOf(
        types[0].store.sqlOf(row, '_type'),
        types.map(({ name }) => name),
      )
    : sql`false`;
}

export function isLive(row: string, type: ResourceType): Sql {
  return type.store.isDeletable ? sql`${type.store.sqlOf(row, '_deletedAt')} is null` : sql`true`;
}

/** The table that a moment shows for some types of one store. Every read of resources starts here. */
function tableOf(types: ResourceType[], { position, isPublished, screen }: Moment, key?: RowKey): Sql {
  const [{ store }] = types as [ResourceType];
  const table = (isPublished ? publishedTable(types, position, key) : undefined) ?? store.tableAt(position, key);
  return screen ? screen.over(table, types, key !== undefined, position !== undefined) : table;
}

/** The links of a relation that a moment shows. A group's are those of the member that it is read from. */
export function edgesOf(definition: RelationDefinition, { position, isPublished }: Moment, member?: Sql): Sql {
  return (isPublished ? publishedEdges(definition, position, member) : undefined) ?? edgesAt(position);
}

/**
 * The row that a ref names, if it is of one of these types, which share a store. It is always found by its key, whatever
 * the statistics say. It repeats `ref`, so pass a column or a parameter.
 */
export function rowNamedBy(row: string, types: ResourceType[], moment: Moment, ref: Sql): Sql {
  const [{ store }] = types as [ResourceType];
  const key = keyIn(moment.tenant, ref);
  const table = tableOf(types, moment, key);
  const place = table === store.entity.table ? sql`, ctid as _place` : sql``;
  return sql`lateral (
    select * ${place} from ${table} named
    where ${hasKey('named', store, key)} and ${isOfType('named', types)} offset 0) ${sql.id(row)}`;
}

/** The rows that an array of refs names. */
export function rowsNamedBy(row: string, types: ResourceType[], moment: Moment, refs: Sql): Sql {
  const named = `${row}_ref`;
  return sql`unnest(${refs}::text[]) ${sql.id(named)}(ref) cross join ${rowNamedBy(row, types, moment, sql.id(named, 'ref'))}`;
}

/**
 * True of every row, and part of the predicate of every field index. Only scans say it, so the planner can never
 * prefer such an index for a lookup by key.
 */
export function mayUseFieldIndexes(row: string): Sql {
  return sql`${sql.id(row, '_version')} > 0`;
}

/** All of a type's rows, deleted or not. */
export function rowsOf(row: string, type: ResourceType, moment: Moment): RowSet {
  const { store } = type;
  return {
    from: sql`${tableOf([type], moment)} ${sql.id(row)}`,
    where: [
      sql`${sql.id(row, 'tenant')} = ${moment.tenant}`,
      isOfType(row, [type]),
      ...(store.holdsValues ? [mayUseFieldIndexes(row)] : []),
    ],
    order: [sql.id(row, 'id'), ...(type.roots.length > 1 ? [sql.id(row, 'root')] : [])],
  };
}

/** For the relation of an owner to its parts, the field that numbers them. */
export function partNumberOf({ holder: { store }, name }: Reference): string | undefined {
  return store instanceof PartStore && store.ownerType === name ? store.numberedBy : undefined;
}

/** The condition on a row of the link table that it is one of a declared field's, to a target. */
export function isLinkOf(link: string, holder: ResourceType, { key }: DeclaredField, tenant: Sql, target: Sql): Sql {
  return sql`${sql.id(link, 'tenant')} = ${tenant} and ${sql.id(link, 'target')} = ${target}
    and ${sql.id(link, 'key')} = ${sql.lit(key)} and ${oneOf(sql.id(link, 'root'), holder.roots)}`;
}

/** The rows whose ref field names a target, deleted or not. With `among`, an array of refs, only those are looked at. */
export function referrersOf(row: string, reference: Reference, moment: Moment, target: Sql, among?: Sql): RowSet {
  const { holder, field } = reference;
  const refers = sql`${targetIn(row, reference)} = ${target}`;
  const order = [sql.id(row, 'id')];
  if (among) return { from: rowsNamedBy(row, [holder], moment, among), where: [refers], order };
  if (!isDeclared(field)) {
    const from = sql`${tableOf([holder], moment)} ${sql.id(row)}`;
    return { from, where: [sql`${sql.id(row, 'tenant')} = ${moment.tenant}`, refers], order };
  }
  const link = `${row}_link`;
  const ref = sql`(${sql.id(link, 'root')} || '/' || ${sql.id(link, 'id')})`;
  return {
    from: sql`${LinkEntity.table} ${sql.id(link)} cross join ${rowNamedBy(row, [holder], moment, ref)}`,
    where: [
      isLinkOf(link, holder, field, moment.tenant, target),
      moment.position || moment.isPublished ? refers : sql.id(link, 'is_current'),
      ...(moment.screen?.mayHide(field) ? [refers] : []),
    ],
    order: [sql.id(link, 'id'), ...(holder.roots.length > 1 ? [sql.id(link, 'root')] : [])],
  };
}

/** A value out of JSON, as expressions take it: numeric, boolean, jsonb, or text. Dates and times are ISO text. */
export function valueInJson(json: Sql, field: DeclaredField): Sql {
  const text = sql`(${json} ->> ${sql.lit(field.key)})`;
  switch (columnTypeOf(field)) {
    case 'integer':
    case 'decimal':
      return sql`(${text}::numeric)`;
    case 'boolean':
      return sql`(${text} = 'true')`;
    case 'json':
      return sql`nullif(${json} -> ${sql.lit(field.key)}, 'null')`;
    default:
      return text;
  }
}

/** For a computed field this is its stored value, so it must have one. */
export function declaredValue(row: string, field: DeclaredField): Sql {
  return valueInJson(sql.id(row, isComputed(field) ? '_computed' : '_values'), field);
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
