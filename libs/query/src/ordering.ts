import { type RawBuilder, sql } from 'kysely';
import { z } from 'zod';
import { columnTypeOf, type Field, outputSchemaOf, type Resource, type ResourceType } from '#catalog';
import { IsoDate, IsoTime, Problem } from '#common';
import { SQL_TYPES } from '#database';
import { decodeCursor, encodeCursor } from '#http';

interface SortKey {
  name: string;
  field: Field;
  isDescending: boolean;
}

const MAX_SORT_KEYS = 8;
/** A cursor must fit an address, so it holds only the start of a longer text. */
const TEXT_START = /^.{0,200}/su;
const Shortened = z.strictObject({ startsWith: z.string() });

function refuse(message: string): never {
  throw Problem.ofInput('invalid-query', [{ path: 'sort', message }]);
}

function sortKeyOf(type: ResourceType, term: string): SortKey {
  const name = term.trim().replace(/^-/, '');
  const field = type.field(name);
  if (!field) refuse(`${type.name} has no field "${name}". It has ${Object.keys(type.allFields).join(', ')}`);
  if (field.kind === 'json') refuse(`${name} has no order; sort by another field`);
  return { name, field, isDescending: term.trim().startsWith('-') };
}

function cursorSchemaOf({ field }: SortKey): z.ZodType {
  if (field.kind === 'date') return IsoDate.nullable();
  if (field.kind === 'datetime') return IsoTime.nullable();
  return columnTypeOf(field) === 'text' ? outputSchemaOf(field).or(Shortened) : outputSchemaOf(field);
}

/** The order of a list, and its keyset paging. Nulls come last, and ties break by id. */
export class Ordering {
  private readonly keys: SortKey[];

  constructor(
    private readonly type: ResourceType,
    sort: string | undefined,
  ) {
    const keys = sort?.split(',').map((term) => sortKeyOf(type, term)) ?? [];
    if (keys.length > MAX_SORT_KEYS) refuse(`may name ${MAX_SORT_KEYS} fields`);
    const last = keys.findIndex(({ name }) => name === 'id');
    this.keys = last < 0 ? [...keys, sortKeyOf(type, 'id')] : keys.slice(0, last + 1);
  }

  orderBy(row: string): RawBuilder<unknown> {
    return sql.join(
      this.keys.map(({ name, field, isDescending }) => {
        // Without `nulls last` on a column that has none, an index serves both directions.
        const direction = `${isDescending ? 'desc' : 'asc'}${field.nullable ? ' nulls last' : ''}`;
        return sql`${this.type.sqlOf(row, name)} ${sql.raw(direction)}`;
      }),
    );
  }

  cursorAfter(resource: Resource): string {
    const values = this.keys.map(({ name, field }) => {
      const value = resource[name];
      if (name === 'id' || columnTypeOf(field) !== 'text' || typeof value !== 'string') return value;
      const start = TEXT_START.exec(value)?.[0] ?? '';
      return start === value ? value : { startsWith: start };
    });
    return encodeCursor([this.signature, ...values]);
  }

  /** The condition on rows that come after a cursor. */
  after(row: string, tenant: string, cursor: string): RawBuilder<unknown> {
    const place = z.tuple([z.literal(this.signature), ...this.keys.map(cursorSchemaOf)]);
    const values = decodeCursor<unknown[]>(place, cursor).slice(1);
    return this.keys.reduceRight<RawBuilder<unknown>>(
      (tieBreak, key, index) => {
        const value = this.type.sqlOf(row, key.name);
        if (values[index] === null) return sql`(${value} is null and ${tieBreak})`;
        const boundary = this.boundary(key, values[index], { tenant, id: values.at(-1) });
        const beyond = sql`${value} ${sql.raw(key.isDescending ? '<' : '>')} ${boundary}`;
        const nullsLast = key.field.nullable ? sql`or ${value} is null` : sql``;
        return sql`(${beyond} ${nullsLast} or (${value} = ${boundary} and ${tieBreak}))`;
      },
      sql`false`,
    );
  }

  private get signature(): string {
    return `${this.type.name}:${this.keys.map(({ name, isDescending }) => (isDescending ? '-' : '') + name).join()}`;
  }

  private boundary(
    { name, field }: SortKey,
    value: unknown,
    last: { tenant: string; id: unknown },
  ): RawBuilder<unknown> {
    if (typeof value !== 'object') return sql`${value}::${sql.raw(SQL_TYPES[columnTypeOf(field)])}`;
    const { startsWith } = Shortened.parse(value);
    const whole = this.type.sqlOf('last', name);
    return sql`coalesce((
      select ${whole} from ${this.type.entity.table} last
      where last.tenant = ${last.tenant} and last.id = ${last.id} and starts_with(${whole}, ${startsWith})
    ), ${startsWith})`;
  }
}
