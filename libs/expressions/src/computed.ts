import { sql } from 'kysely';
import {
  type ComputedField,
  type DeclaredField,
  type Field,
  isComputed,
  isDeclared,
  isPinned,
  type ResourceType,
  type Screen,
} from '#catalog';
import { expect } from './coercion.js';
import { refuse } from './expression-error.js';
import { kindOf } from './fields.js';
import { type Read, Reads, typesReadBy } from './reads.js';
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

/** For learning what an expression reads, which is the same in every statement. */
function probeOf(context: Context): Context {
  const plain = { only: undefined, isPublished: false, screen: undefined, taints: undefined, worksOutAll: false };
  return context.fork({ ...plain, day: context.today, reads: new Reads() });
}

const stored = new WeakMap<DeclaredField, boolean>();

/** An indexed computed field is stored, unless it could change without an event. Then it is worked out when read. */
export function isStored(context: Context, field: DeclaredField): boolean {
  if (!isComputed(field) || !field.spec.index || field.kind === 'ref') return false;
  let answer = stored.get(field);
  if (answer === undefined) {
    const probe = probeOf(context);
    expressionOf(probe, field, boundResource('item', context.catalog.require(field.owner)));
    stored.set(field, (answer = probe.reads.untraceable.size === 0 && !probe.reads.isDated));
  }
  return answer;
}

/** Hides nothing, but makes each relation read whether its owner is in sight. */
const DOUBTING: Screen = { over: (table) => table, showsAny: () => true, showsAll: () => false, mayHide: () => false };

const footprints = new WeakMap<DeclaredField, Read[]>();

/** All that a computed field reads, also through other computed fields. */
function footprintOf(context: Context, field: ComputedField): Read[] {
  let footprint = footprints.get(field);
  if (!footprint) {
    const probe = probeOf(context).fork({ screen: DOUBTING });
    // Nothing is stored for the past, so reading it expands every computed field on the way.
    expressionOf(probe, field, boundResource('item', context.catalog.require(field.owner), { position: sql`0` }));
    footprints.set(field, (footprint = probe.reads.all));
  }
  return footprint;
}

function fieldsReadBy(read: Read): Field[] {
  if ('field' in read) return read.types.flatMap((type) => type.field(read.field) ?? []);
  return 'referrers' in read.members ? [read.members.referrers.field] : [];
}

/** What lies behind a pinned ref is not noted, since no ordinary change reaches it. */
export function isThroughPin(read: Read): boolean {
  return 'field' in read && fieldsReadBy(read).some(isPinned);
}

/** Whether the screen may hide a field, or something that it is computed from. */
export function mayBeHidden(context: Context, field: Field): boolean {
  const { screen } = context;
  if (!screen || !isDeclared(field)) return false;
  const mayHide = (one: Field): boolean => isDeclared(one) && screen.mayHide(one);
  if (mayHide(field) || !isComputed(field)) return mayHide(field);
  return footprintOf(context, field).some((read) => isThroughPin(read) || fieldsReadBy(read).some(mayHide));
}

/** Whether a statement has to work a computed field out, because no stored value is right for what it sees. */
export function isWorkedOut(context: Context, field: ComputedField): boolean {
  const { catalog, screen, worksOutAll } = context;
  if (worksOutAll || !isStored(context, field) || mayBeHidden(context, field)) return true;
  const isPublished = context.isPublished === true && catalog.hasPublishing;
  if (!isPublished && !screen) return false;

  const hasVersions = ({ mayPublish }: ResourceType): boolean => isPublished && mayPublish;
  const differs = (type: ResourceType): boolean => hasVersions(type) || screen?.showsAll(type) === false;
  const isElsewhere = (read: Read): boolean => read.path.length > 0 || 'members' in read;
  return (
    hasVersions(catalog.require(field.owner)) ||
    footprintOf(context, field).some(
      (read) => isThroughPin(read) || (isElsewhere(read) && typesReadBy(read).some(differs)),
    )
  );
}
