import { type RawBuilder, sql } from 'kysely';
import { z } from 'zod';
import { DecimalText } from '#common';
import { type ColumnType, isoTime } from '#database';

export type FieldKind = ColumnType | 'choice' | 'ref';

export interface Field {
  kind: FieldKind;
  nullable?: boolean;
  /** For a choice. */
  options?: readonly string[];
  /** For a ref to one type. */
  to?: string;
  /** For JSON of a known shape. */
  shape?: z.ZodType;
  /** SQL over the row with the given alias, in place of a column. */
  derive?: (row: string) => RawBuilder<unknown>;
}

export type Fields = Record<string, Field>;

export function columnTypeOf({ kind }: Field): ColumnType {
  return kind === 'choice' || kind === 'ref' ? 'text' : kind;
}

/** Turns a stored value into the one that the API shows. */
export function outputOf(field: Field, value: RawBuilder<unknown>): RawBuilder<unknown> {
  switch (columnTypeOf(field)) {
    case 'integer':
      return sql`(${value})::float8`;
    case 'decimal':
      return sql`(${value})::text`;
    case 'date':
      return sql`to_char((${value})::timestamp, 'YYYY-MM-DD')`;
    case 'datetime':
      return isoTime(sql`(${value})`);
    default:
      return value;
  }
}

const OUTPUT_SCHEMAS: Record<ColumnType, z.ZodType> = {
  text: z.string(),
  integer: z.int(),
  decimal: DecimalText,
  boolean: z.boolean(),
  date: z.iso.date(),
  datetime: z.iso.datetime(),
  json: z.unknown(),
};

/** The values that `outputOf` gives. */
export function outputSchemaOf(field: Field): z.ZodType {
  const schema = field.shape ?? (field.options ? z.enum(field.options) : OUTPUT_SCHEMAS[columnTypeOf(field)]);
  return field.nullable ? schema.nullable() : schema;
}

export function objectSchemaOf(fields: Fields): z.ZodObject {
  return z.object(Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, outputSchemaOf(field)])));
}
