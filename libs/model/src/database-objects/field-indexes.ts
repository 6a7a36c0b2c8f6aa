import { sql } from 'kysely';
import { type Catalog, declaredValue, indexEntryOf, isComputed, mayUseFieldIndexes } from '#catalog';
import { allOf, type Database, SCHEMA } from '#database';
import { isStored } from '#expressions';
import { compilerFor } from '#fields';
import { ddlText, shortHash } from './ddl.js';

const PREFIX = 'field_';

/** Definitions by name. Tenants that index the same field of the same type share its indexes. */
export function fieldIndexesOf(catalog: Catalog): Map<string, string> {
  const indexes = new Map<string, string>();
  for (const type of catalog.types) {
    const { store, root, isDeclared, declaredFields } = type;
    if (root === undefined) continue;
    const row = store.entity.meta.tableName;
    const scope = allOf([isDeclared && sql`root = ${sql.lit(root)}`, mayUseFieldIndexes(row)]);
    for (const field of declaredFields.filter((one) =>
      isComputed(one) ? isStored(compilerFor(catalog, type).context, one) : one.spec.index,
    )) {
      // Nulls come last and ties ascend in both directions, so one index cannot be read backwards for the other.
      for (const direction of ['asc', 'desc']) {
        const entry = sql`(${indexEntryOf(field, declaredValue(row, field))}) ${sql.raw(direction)} nulls last`;
        const definition = ddlText(sql`on ${store.entity.table} (tenant, ${entry}, id) where ${scope}`);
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
    where relnamespace = ${SCHEMA}::regnamespace and starts_with(relname, ${PREFIX})`);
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
