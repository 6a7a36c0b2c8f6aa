import { type RawBuilder, sql } from 'kysely';
import { type Column, columnName, SCHEMA, SQL_TYPES } from './columns.js';

type AnyRow = Record<string, unknown>;
type NamedColumn = Column & { property: string; name: string };

const namesOf = (columns: NamedColumn[]): string => ['tenant', ...columns.map(({ name }) => name)].join(', ');

const recordOf = (columns: NamedColumn[]): RawBuilder<unknown> =>
  sql.raw(`given(${columns.map(({ property, type }) => `"${property}" ${SQL_TYPES[type]}`).join(', ')})`);

const assignmentOf = ({ name, onConflict }: NamedColumn): string =>
  `${name} = ${onConflict === 'add' ? `stored.${name} + ` : ''}excluded.${name}`;

function select(tenant: string, rows: AnyRow[], record: RawBuilder<unknown>): RawBuilder<unknown> {
  return sql`select ${tenant}::text, given.* from json_to_recordset(${JSON.stringify(rows)}) ${record}`;
}

/** Statements that write many rows of one table. Each takes its rows as one JSON parameter. */
export class BulkStatements {
  private readonly keys: NamedColumn[];
  private readonly merged: NamedColumn[];
  private readonly text: Record<'insert' | 'record' | 'conflict' | 'remove', RawBuilder<unknown>>;

  constructor(table: string, definitions: Record<string, Column>) {
    const columns = Object.entries(definitions).map(([property, column]) => ({
      ...column,
      property,
      name: `"${columnName(property)}"`,
    }));
    const assignments = columns
      .filter(({ primary, onConflict }) => !primary && onConflict !== 'keep')
      .map(assignmentOf);
    this.keys = columns.filter(({ primary }) => primary);
    this.merged = columns.filter(({ onConflict }) => onConflict);
    this.text = {
      insert: sql.raw(`insert into ${SCHEMA}."${table}" as stored (${namesOf(columns)})`),
      record: recordOf(columns),
      conflict: sql.raw(`on conflict (${namesOf(this.keys)}) do update set ${assignments.join(', ')}`),
      remove: sql.raw(`delete from ${SCHEMA}."${table}" where (${namesOf(this.keys)}) in`),
    };
  }

  keyOf(row: AnyRow): string {
    return this.keys.map(({ property }) => String(row[property])).join('\0');
  }

  /** Does in memory what `upsert` does in the database. */
  merge(earlier: AnyRow, later: AnyRow): AnyRow {
    const row = { ...later };
    for (const { property, onConflict } of this.merged) {
      row[property] = onConflict === 'keep' ? earlier[property] : Number(earlier[property]) + Number(later[property]);
    }
    return row;
  }

  insert(tenant: string, rows: AnyRow[]): RawBuilder<unknown> {
    return sql`${this.text.insert} ${select(tenant, rows, this.text.record)}`;
  }

  upsert(tenant: string, rows: AnyRow[]): RawBuilder<unknown> {
    return sql`${this.insert(tenant, rows)} ${this.text.conflict}`;
  }

  remove(tenant: string, keys: AnyRow[]): RawBuilder<unknown> {
    return sql`${this.text.remove} (${select(tenant, keys, recordOf(this.keys))})`;
  }
}
