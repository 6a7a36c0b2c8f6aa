import { sql } from 'kysely';
import {
  type Catalog,
  declaredValue,
  indexEntryOf,
  isComputed,
  mayUseFieldIndexes,
  PublishedRecordEntity,
  type ResourceType,
} from '#catalog';
import { allOf, type Database, SCHEMA, type Sql } from '#database';
import { Compiler, feedDateOf, isWorkedOut, ownerOf } from '#expressions';
import { GIVEN } from '#fields';
import { ddlText, shortHash } from './ddl.js';

const PREFIX = 'field_';

/** Each is the columns of an index, over the row that the compiler is about. */
function fieldEntriesOf({ context }: Compiler, type: ResourceType, row: string): Sql[] {
  return type.declaredFields
    .filter((field) => (isComputed(field) ? !isWorkedOut(context, field) : field.spec.index))
    .flatMap((field) =>
      // Nulls come last and ties ascend in both directions, so one index cannot be read backwards for the other.
      ['asc', 'desc'].map(
        (direction) =>
          sql`tenant, (${indexEntryOf(field, declaredValue(row, field))}) ${sql.raw(direction)} nulls last, id`,
      ),
    );
}

/** The tables have those of the default date and owner already. */
function feedEntriesOf(compiler: Compiler, type: ResourceType): Sql[] {
  const [date, owner] = [feedDateOf(compiler, type), ownerOf(compiler, type)];
  if (!type.isDeclared || date?.isPlain === false || (!date && type.option('owner') === undefined)) return [];
  const order = sql`${date?.sql ?? sql`_created_at`}, _created_position`;
  return [...(date ? [sql`tenant, ${order}`] : []), ...(owner.isPlain ? [sql`tenant, ${owner.sql}, ${order}`] : [])];
}

/** Definitions by name. Tenants that index the same field of the same type share its indexes. */
export function fieldIndexesOf(catalog: Catalog): Map<string, string> {
  const indexes = new Map<string, string>();
  for (const type of catalog.types) {
    const { store, root, isDeclared, isPublishing } = type;
    if (root === undefined) continue;
    for (const entity of [store.entity, ...(isDeclared && isPublishing ? [PublishedRecordEntity] : [])]) {
      const row = entity.meta.tableName;
      const compiler = Compiler.over(row, type, { catalog, ...GIVEN, isPublished: entity !== store.entity });
      const scope = allOf([isDeclared && sql`root = ${sql.lit(root)}`, mayUseFieldIndexes(row)]);
      for (const entries of [...fieldEntriesOf(compiler, type, row), ...feedEntriesOf(compiler, type)]) {
        const definition = ddlText(sql`on ${entity.table} (${entries}) where ${scope}`);
        indexes.set(PREFIX + shortHash(definition), definition);
      }
    }
  }
  return indexes;
}

/** Builds and drops concurrently, so no tenant's commands or queries wait. */
export async function syncFieldIndexes(
  database: Database,
  wanted: Map<string, string>,
  stop: AbortSignal,
): Promise<void> {
  const existing = await database.query(sql<{ name: string; isValid: boolean }>`
    select relname as name, indisvalid as "isValid" from pg_index join pg_class on pg_class.oid = indexrelid
    where relnamespace = ${SCHEMA}::regnamespace and relname ~ ${`^${PREFIX}[0-9a-f]{24}$`}`);
  const usable = new Set(existing.filter(({ name, isValid }) => isValid && wanted.has(name)).map(({ name }) => name));
  // An interrupted build leaves an invalid index behind.
  for (const { name } of existing.filter((index) => !usable.has(index.name))) {
    await database.runUntil(stop, sql`drop index concurrently if exists ${sql.id(SCHEMA, name)}`);
  }
  for (const [name, definition] of wanted) {
    if (!usable.has(name))
      await database.runUntil(stop, sql`create index concurrently ${sql.id(name)} ${sql.raw(definition)}`);
  }
}
