import { type RawBuilder, sql } from 'kysely';
import { type Column, columnName, type RowBuffer, type Session, type TableDefinition, TenantEntity } from '#database';
import type { Change, Projection, StreamState } from '#event-store';
import { columnTypeOf, type Field, type Fields, outputOf } from './field.js';

export type Values = Record<string, unknown>;

export type Resource = Values & { id: string };

/** When and by whom a resource was made and last changed. */
export const STAMP_FIELDS = {
  _version: { kind: 'integer' },
  _createdAt: { kind: 'datetime' },
  _createdBy: { kind: 'ref' },
  _updatedAt: { kind: 'datetime' },
  _updatedBy: { kind: 'ref' },
} satisfies Fields;

export type Stamps = Record<keyof typeof STAMP_FIELDS, string | number | null>;

export function stampsOf({ version, createdAt, createdBy, updatedAt, updatedBy }: StreamState): Stamps {
  return {
    _version: version,
    _createdAt: createdAt,
    _createdBy: createdBy,
    _updatedAt: updatedAt,
    _updatedBy: updatedBy,
  };
}

/** A tenant's streams at one moment. */
export interface StreamSource {
  read(subject: string): Promise<StreamState | undefined>;
}

export interface Past {
  tenant: string;
  session: Session;
  readAll(subjects: string[]): Promise<(StreamState | undefined)[]>;
}

export interface TypeDefinition {
  name: string;
  description: string;
  fields: Fields;
  indexes?: TableDefinition<Values>['indexes'];
}

interface Storage {
  /** Replace the usual stamp columns. */
  stamps?: Record<keyof Stamps, Field>;
  /** Add to the columns that the fields give, or replace them. */
  columns?: Record<string, Column>;
}

/** A type as queries, references and documents see it. Its fields give its entity, and it is its own projection. */
export abstract class ResourceType implements Projection {
  readonly name: string;
  readonly description: string;
  /** The type's own fields. */
  readonly fields: Fields;
  /** Everything that a resource shows: its id, its fields and the reserved names. */
  readonly allFields: Fields;
  readonly entity: TenantEntity<Values>;
  readonly entities: TenantEntity<Values>[];

  constructor(
    { name, description, fields, indexes }: TypeDefinition,
    { stamps = STAMP_FIELDS, columns }: Storage = {},
  ) {
    this.name = name;
    this.description = description;
    this.fields = fields;
    this.allFields = {
      id: { kind: 'text' },
      ...fields,
      _ref: { kind: 'ref', derive: (row) => sql`(${sql.lit(`${name}/`)} || ${sql.id(row, 'id')})` },
      _type: { kind: 'text', derive: () => sql`${sql.lit(name)}::text` },
      ...stamps,
      _deletedAt: { kind: 'datetime', nullable: true, derive: () => sql`null::timestamptz` },
    };
    const stored = Object.entries(this.allFields)
      .filter(([, { derive }]) => !derive)
      .map(([key, field]): [string, Column] => [
        key,
        { type: columnTypeOf(field), nullable: field.nullable, primary: key === 'id' },
      ]);
    this.entity = new TenantEntity({
      table: columnName(name),
      columns: { ...Object.fromEntries(stored), ...columns },
      indexes,
    });
    this.entities = [this.entity];
  }

  abstract project(change: Change, rows: RowBuffer): void;

  /** The stream whose events make a resource, if there is just one. */
  abstract streamOf(id: string): string | undefined;

  /** `refExists` is for a type whose resources describe others. */
  abstract exists(id: string, source: StreamSource, refExists: (ref: string) => Promise<boolean>): Promise<boolean>;

  abstract asOf(id: string, past: Past): Promise<Resource | undefined>;

  /** What a resource that exists reads as before it has a row. */
  blank?(id: string): Resource;

  field(name: string): Field | undefined {
    return Object.hasOwn(this.allFields, name) ? this.allFields[name] : undefined;
  }

  /** A field's stored value, in the row with the given alias. */
  sqlOf(row: string, name: string): RawBuilder<unknown> {
    return this.field(name)?.derive?.(row) ?? sql.id(row, columnName(name));
  }

  /** A select list that gives fields as the API shows them. */
  select(row: string, fields = this.allFields): RawBuilder<unknown> {
    const outputs = Object.entries(fields).map(
      ([name, field]) => sql`${outputOf(field, this.sqlOf(row, name))} as ${sql.id(name)}`,
    );
    return sql.join(outputs);
  }

  /** Builds in memory what `select` reads from a row. */
  protected resource(id: string, values: Values, stamps: Stamps): Resource {
    const own = Object.fromEntries(Object.keys(this.fields).map((name) => [name, values[name] ?? null]));
    return { id, ...own, _ref: `${this.name}/${id}`, _type: this.name, ...stamps, _deletedAt: null };
  }
}
