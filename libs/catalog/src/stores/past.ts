import { sql } from 'kysely';
import { idOf, typeOf } from '#common';
import { allOf, columnName, type RowBuffer, type Sql, SQL_TYPES, TenantEntity } from '#database';
import type { Change } from '#event-store';
import type { Revision, Values } from './links.js';

/** What a row was until an event changed it: null if it did not exist. A stream's first event needs no entry. */
export const PastEntity = new TenantEntity<{ root: string; id: string; until: number; row: Values | null }>({
  table: 'past',
  columns: {
    root: { type: 'text', primary: true },
    id: { type: 'text', primary: true },
    until: { type: 'integer', primary: true },
    row: { type: 'json', nullable: true },
  },
});

export function projectPast({ event, before }: Change, { ref, before: row }: Revision, rows: RowBuffer): void {
  if (before) rows.insert(PastEntity, { root: typeOf(ref), id: idOf(ref), until: event.position, row: row ?? null });
}

export interface RowKey {
  tenant: Sql;
  root: Sql;
  id: Sql;
}

const isEntryOf = (entry: string, { tenant, root, id }: RowKey, position: Sql): Sql =>
  sql`${sql.id(entry, 'tenant')} = ${tenant} and ${sql.id(entry, 'root')} = ${root} and ${sql.id(entry, 'id')} = ${id}
    and ${sql.id(entry, 'until')} > ${position}`;

/**
 * A table as it was at a position: the rows that have not changed since, and for the others their first entry after it.
 * `name` is the type in its refs, unless it has a `root` column. With a key, it is that row alone.
 */
export function pastTable({ table, columns }: TenantEntity<Values>, name: string, position: Sql, key?: RowKey): Sql {
  const keyOf = (row: string): RowKey => ({
    tenant: sql.id(row, 'tenant'),
    root: 'root' in columns ? sql.id(row, 'root') : sql.lit(name),
    id: sql.id(row, 'id'),
  });
  const all = Object.entries(columns);
  const stored = all.filter(([, { primary }]) => !primary);
  const record = sql.raw(
    stored
      .map(([property, { type }]) => `"${property}" ${SQL_TYPES[type]}${type === 'text' ? ' collate "C"' : ''}`)
      .join(),
  );
  const entries = key
    ? sql`(select * from ${PastEntity.table} past_entry where ${isEntryOf('past_entry', key, position)} order by until limit 1)`
    : sql`(select * from ${PastEntity.table} past_entry where ${allOf([
        !('root' in columns) && sql`root = ${sql.lit(name)}`,
        sql`until > ${position}`,
        sql`not exists(select from ${PastEntity.table} past_earlier
          where ${isEntryOf('past_earlier', keyOf('past_entry'), position)} and past_earlier.until < past_entry.until offset 0)`,
      ])})`;
  return sql`lateral (
    select past_row.tenant, ${sql.join(all.map(([property]) => sql.id('past_row', columnName(property))))} from ${table} past_row
    where past_row._created_position <= ${position}
      and not exists(select from ${PastEntity.table} past_later where ${isEntryOf('past_later', keyOf('past_row'), position)} offset 0)
    union all
    select past_entry.tenant, ${sql.join(all.map(([property, { primary }]) => sql.id(primary ? 'past_entry' : 'past_row', property)))}
    from ${entries} past_entry, json_to_record(past_entry.row) as past_row(${record})
    where past_row."_createdPosition" <= ${position})`;
}
