import { sql } from 'kysely';
import { type ComputedField, type DeclaredField, isComputed } from '#catalog';
import { expect } from './coercion.js';
import { refuse } from './expression-error.js';
import { kindOf } from './fields.js';
import { Reads } from './reads.js';
import { boundResource, type Context, expanded, type Scalar, scalar } from './value.js';

/** A result in the form in which its field shows it. */
export function inFieldForm({ spec }: DeclaredField, value: Scalar): Scalar {
  if (spec.kind !== 'decimal') return value;
  if (spec.scale !== undefined) return { kind: 'decimal', sql: sql`round(${value.sql}, ${sql.lit(spec.scale)})` };
  // A total that is kept by differences would otherwise keep the digits of members that it has lost.
  return { kind: 'decimal', sql: spec.index ? sql`trim_scale(${value.sql})` : value.sql };
}

/** A computed field's expression over a resource, checked against the field's kind. */
export function expressionOf(context: Context, field: ComputedField, self: Scalar): Scalar {
  const value = expanded(context, `${field.owner}.${field.name}`, () =>
    scalar(context.compile(field.spec.compute, self)),
  );
  const kind = kindOf(field);
  const result = expect(context, value, kind);
  if (kind === 'integer' && result.kind === 'decimal') {
    if (value.kind !== 'json') refuse(`may give a fraction, so ${field.name} must be a decimal`);
    return { kind, sql: sql`trunc(${result.sql})` };
  }
  const misfit = kind === 'ref' && result.target?.types?.find((type) => !type.fits(field));
  if (misfit) refuse(`may give a ${misfit.name}, which is not among the types in \`to\``);
  return { kind, sql: result.sql, target: result.target };
}

const stored = new WeakMap<DeclaredField, boolean>();

/** An indexed computed field is stored, unless it could change without an event. Then it is worked out when read. */
export function isStored(context: Context, field: DeclaredField): boolean {
  if (!isComputed(field) || !field.spec.index || field.kind === 'ref') return false;
  let answer = stored.get(field);
  if (answer === undefined) {
    const probe = context.fork({ reads: new Reads(), only: undefined });
    expressionOf(probe, field, boundResource('item', context.catalog.require(field.owner)));
    stored.set(field, (answer = probe.reads.untraceable.size === 0 && !probe.reads.isDated));
  }
  return answer;
}
