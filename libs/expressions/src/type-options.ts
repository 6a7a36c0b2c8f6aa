import { sql } from 'kysely';
import { isComputed, isDeclared, type ResourceType } from '#catalog';
import type { Sql } from '#database';
import { expect } from './coercion.js';
import type { Compiler } from './compiler.js';
import { isWorkedOut, mayBeHidden } from './computed.js';
import { refuse } from './expression-error.js';
import { ordered } from './value.js';

/** An expression that a type's option gives, over one of its rows. */
export interface OptionValue {
  sql: Sql;
  /** Whether it is a stored value of the row, so that an index can hold it. */
  isPlain: boolean;
}

function isOwnStoredField({ context }: Compiler, type: ResourceType, source: string): boolean {
  const field = type.field(source.trim());
  if (!field || field.derive) return false;
  if (mayBeHidden(context, field)) return false;
  return !isComputed(field) || !isWorkedOut(context, field);
}

/** Whom a resource belongs to. */
export function ownerOf(compiler: Compiler, type: ResourceType): OptionValue {
  const source = type.option('owner') ?? '_createdBy';
  const value = compiler.value(source);
  if (value.kind !== 'ref' && value.kind !== 'text') refuse(`must give a ref, and gives ${value.kind}`);
  // Text may be too long for an index.
  return { sql: ordered(value), isPlain: value.kind === 'ref' && isOwnStoredField(compiler, type, source) };
}

/** A type's own `feedDate` as ISO text, which is empty for none, so that it sorts last in a feed. */
export function feedDateOf(compiler: Compiler, type: ResourceType): OptionValue | undefined {
  const source = type.option('feedDate');
  if (source === undefined || source.trim() === '_createdAt') return undefined;
  const value = compiler.value(source);
  if (value.kind === 'json') refuse('must give a date or a time, and gives json');
  const { sql: time } = expect(compiler.context, value, 'datetime');
  const field = type.field(source.trim());
  // Formatting a column as text is not immutable, as an index needs.
  const isText = field !== undefined && isDeclared(field);
  return { sql: sql`(coalesce(${time}, '') collate "C")`, isPlain: isText && isOwnStoredField(compiler, type, source) };
}
