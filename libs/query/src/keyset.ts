import { hash } from 'node:crypto';
import { type RawBuilder, sql } from 'kysely';
import { z } from 'zod';
import { INDEXED_CHARACTERS } from '#catalog';
import { allOf, type Sql } from '#database';
import { isNumber, type Kind, type List, ordered, type SortKey, SQL_TYPE } from '#expressions';
import { decodeCursor, encodeCursor } from '#http';

interface Column {
  sql: Sql;
  kind: Kind;
  isDescending: boolean;
  isNullable: boolean;
  /** Text of any length, of which a cursor holds only the start. */
  isUnbounded: boolean;
}

const TEXT_START = /^.{0,100}/su;
const Shortened = z.strictObject({ startsWith: z.string() });

function schemaOf({ kind, isNullable, isUnbounded }: Column): z.ZodType {
  const text = isUnbounded ? z.string().or(Shortened) : z.string();
  const schema = kind === 'boolean' ? z.boolean() : isNumber(kind) ? z.string().regex(/^-?\d+(\.\d+)?$/) : text;
  return isNullable ? schema.nullable() : schema;
}

const keyName = (index: number): string => `_key${index}`;

/** Orders some rows, and pages through them by the keys of the last one. Nulls come last, and ties break by id. */
export class Keyset {
  private readonly columns: Column[];
  private readonly from: Sql;
  private readonly hasIndex: boolean;
  private readonly cutsText: boolean;
  private readonly signature: string;

  constructor(
    private readonly rows: Pick<List, 'from' | 'where' | 'order'>,
    keys: SortKey[],
    description: string,
    /** Whether to order by the whole of an indexed text, which its index cannot. */
    isExact = false,
  ) {
    // Any other key is worked out once for each row, since it is compared several times.
    const isDirect = ({ value }: SortKey): boolean => value.isSimple === true && !value.isConstant;
    const bound = keys.flatMap((key, index) =>
      isDirect(key) ? [] : sql`${ordered(key.value)} as ${sql.id(keyName(index))}`,
    );
    this.from =
      bound.length === 0 ? rows.from : sql`${rows.from} cross join lateral (select ${sql.join(bound)} offset 0) sorted`;
    this.columns = [
      ...keys.flatMap((key, index): Column[] => {
        const { kind, indexEntry, isIndexed, isNeverNull } = key.value;
        const value = isDirect(key) ? ordered(key.value) : sql.id('sorted', keyName(index));
        const column = {
          sql: value,
          kind,
          isDescending: key.isDescending,
          isNullable: !isNeverNull,
          isUnbounded: kind === 'text',
        };
        if (index > 0 || !isIndexed) return [column];
        if (kind !== 'text') return [{ ...column, sql: indexEntry ?? value }];
        // A cursor keeps its form when a hidden value puts the index out of use.
        const start = indexEntry ?? sql`left(${value}, ${sql.lit(INDEXED_CHARACTERS)})`;
        const rest = isExact
          ? sql`(case when char_length(${value}) >= ${sql.lit(INDEXED_CHARACTERS)} then ${value} end)`
          : sql`null::text`;
        return [
          { ...column, sql: start, isUnbounded: false },
          { ...column, sql: rest },
        ];
      }),
      ...rows.order.map((key) => ({
        sql: key.sql,
        kind: key.kind,
        isDescending: false,
        isNullable: false,
        isUnbounded: false,
      })),
    ];
    this.hasIndex = keys[0]?.value.indexEntry !== undefined;
    this.cutsText = keys[0]?.value.isIndexed === true && keys[0].value.kind === 'text' && !isExact;
    this.signature = hash('sha256', description, 'base64url').slice(0, 8);
  }

  /** Selects the rows after a cursor, with their keys. */
  page<Row>(selected: Sql, conditions: Sql[], cursor: string | undefined, limit: number): RawBuilder<Row> {
    const keys = this.columns.map((column, index) => sql`${column.sql} as ${sql.id(keyName(index))}`);
    const orderBy = sql`order by ${sql.join(
      this.columns.map(
        ({ isDescending, isNullable }, index) =>
          sql`${sql.id(keyName(index))} ${sql.raw(isDescending ? 'desc' : 'asc')} ${sql.raw(isNullable ? 'nulls last' : '')}`,
      ),
    )} limit ${limit}`;
    const select = (range: Sql): RawBuilder<Row> => sql`
      select ${selected}, ${sql.join(keys)} from ${this.from} where ${allOf([...this.rows.where, ...conditions, range])} ${orderBy}`;
    if (!cursor) return select(sql`true`);

    const place = z.tuple([z.literal(this.signature), ...this.columns.map(schemaOf)]);
    const ranges = this.rangesAfter(decodeCursor<unknown[]>(place, cursor).slice(1), 0);
    if (!this.hasIndex) return select(sql`(${sql.join(ranges, sql` or `)})`);
    // Each range is one stretch of the index, which their disjunction is not.
    return sql`select * from (${sql.join(
      ranges.map((range) => sql`(${select(range)})`),
      sql` union all `,
    )}) page ${orderBy}`;
  }

  /** Whether a page, or its cursor, has met a text that is longer than its index entry. Then only the exact order is right. */
  isInDoubt(rows: Record<string, unknown>[], cursor: string | undefined): boolean {
    if (!this.cutsText) return false;
    const entries = [...rows.map((row) => row[keyName(0)]), cursor && decodeCursor(z.array(z.unknown()), cursor)[1]];
    return entries.some((entry) => typeof entry === 'string' && entry.length >= INDEXED_CHARACTERS);
  }

  cursorAfter(row: Record<string, unknown>): string {
    const values = this.columns.map(({ isUnbounded }, index) => {
      const value = row[keyName(index)];
      const start = isUnbounded && typeof value === 'string' ? TEXT_START.exec(value)?.[0] : value;
      return start === value ? value : { startsWith: start };
    });
    return encodeCursor([this.signature, ...values]);
  }

  /** Disjoint conditions that together say: later than these values, from this column on. */
  private rangesAfter(values: unknown[], index: number): Sql[] {
    const column = this.columns[index];
    if (!column) return [];
    const rest = this.rangesAfter(values, index + 1);
    const tied = (isEqual: Sql): Sql[] =>
      rest.length > 0 ? [sql`(${isEqual} and (${sql.join(rest, sql` or `)}))`] : [];
    if (values[index] === null) return tied(sql`${column.sql} is null`);
    const boundary = this.boundary(column, values[index], values);
    return [
      ...tied(sql`${column.sql} = ${boundary}`),
      sql`${column.sql} ${sql.raw(column.isDescending ? '<' : '>')} ${boundary}`,
      ...(column.isNullable ? [sql`${column.sql} is null`] : []),
    ];
  }

  /** The rest of a shortened text comes from the cursor's own row, if that still starts the same way. */
  private boundary(column: Column, value: unknown, values: unknown[]): Sql {
    if (typeof value !== 'object') return sql`${value}::${SQL_TYPE[column.kind]}`;
    const { startsWith } = Shortened.parse(value);
    const { order, where } = this.rows;
    const isLast = order.map((key, index) => sql`${key.sql} = ${values.at(index - order.length)}`);
    return sql`coalesce((select ${column.sql} from ${this.from}
      where ${allOf([...where, ...isLast, sql`starts_with(${column.sql}, ${startsWith})`])} limit 1), ${startsWith})`;
  }
}
