import { isDeepStrictEqual } from 'node:util';
import Big from 'big.js';
import { type Catalog, type DeclaredField, isComputed, isPinned, type ResourceType } from '#catalog';
import { type InputError, type Json, Problem, validate } from '#common';
import { inputSchemaOf, isLoose, targetTypesOf } from '#fields';
import type { z } from 'zod';
import { columnKindOf } from '../../column-kind.js';
import type { Mention, Slot, Values } from '../importer.js';
import { refsIn, type Sighting } from '../sighting.js';

const familyFieldsOf = (types: ResourceType[]): DeclaredField[] => [
  ...new Set(types.flatMap(({ family }) => family.flatMap(({ declaredFields }) => declaredFields))),
];

function plainSlotOf(field: DeclaredField): Slot {
  const { name, spec, options } = field;
  return { name, kind: columnKindOf(field), aliases: spec.aliases, choices: options, isSkipped: isComputed(field) };
}

export const lookupsOf = (types: ResourceType[]): Slot[] =>
  familyFieldsOf(types)
    .filter((field) => !isComputed(field))
    .map(plainSlotOf);

/** The slots for the fields that the model gives a type and its subtypes. */
export function declaredSlotsOf(catalog: Catalog, type: ResourceType): Slot[] {
  return familyFieldsOf([type]).map((field) => ({
    ...plainSlotOf(field),
    types: type.family.filter(({ declaredFields }) => declaredFields.includes(field)).map(({ name }) => name),
    lookups: field.kind === 'ref' ? lookupsOf(targetTypesOf(catalog, field)) : undefined,
  }));
}

/** Columns that an export has, and that no command sets. */
export const skippedSlots = (names: string[]): Slot[] => names.map((name) => ({ name, kind: 'text', isSkipped: true }));

export function faultsAgainst(schema: z.ZodType, value: unknown, path: string): InputError[] {
  try {
    validate(schema, value);
    return [];
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    return (error.extras.errors ?? []).map((inner) => ({
      ...inner,
      path: [path, inner.path].filter(Boolean).join('.'),
    }));
  }
}

export const isGiven = (value: Json | undefined): value is Exclude<Json, null> => value !== undefined && value !== null;

export function faultsOfFields({ writtenFields }: ResourceType, values: Values): InputError[] {
  return writtenFields.flatMap((field) =>
    field.kind !== 'sequence' && isGiven(values[field.name])
      ? faultsAgainst(inputSchemaOf(field), values[field.name], field.name)
      : [],
  );
}

const mustBeGiven = ({ spec }: DeclaredField): boolean =>
  spec.required === true && spec.kind !== 'sequence' && !('default' in spec);

export function missingFields({ writtenFields }: ResourceType, values: Values): string[] {
  return writtenFields.filter((field) => mustBeGiven(field) && !isGiven(values[field.name])).map(({ name }) => name);
}

export function mentionsInFields(
  { writtenFields }: ResourceType,
  values: Values,
  keyOf?: (field: DeclaredField, given: Json) => string | undefined,
): Mention[] {
  return writtenFields.flatMap((field) => {
    const given = values[field.name];
    if (field.kind !== 'ref' || !isGiven(given)) return [];
    const needsTarget = typeof given !== 'string' || !isLoose(field) || isPinned(field);
    return {
      path: field.name,
      field,
      given,
      key: needsTarget ? keyOf?.(field, given) : undefined,
      isRequired: mustBeGiven(field),
    };
  });
}

export function isSameValue(kind: string, one: unknown, other: unknown): boolean {
  if (kind !== 'decimal' || one === null || other === null) return isDeepStrictEqual(one, other);
  return new Big(one as string).eq(other as string);
}

/**
 * The `fields` of a row's command. For a stored resource, only those that differ from what the caller sees. So a hidden
 * field's empty cell changes nothing, and any other is refused, whatever the field holds.
 */
export function fieldsToSend(catalog: Catalog, type: ResourceType, values: Values, seen?: Sighting): Values {
  const differs = (field: DeclaredField, given: Json): boolean => {
    const current = seen?.resource[field.name];
    if (field.kind === 'ref' && typeof given === 'string')
      return !refsIn(catalog, field, given).includes(current as string);
    return !isSameValue(field.kind, given, current);
  };
  const sent = type.writtenFields.filter((field) => {
    const { name, kind, spec } = field;
    const given = values[name];
    if (given === undefined || (kind === 'sequence' && (!seen || given === null))) return false;
    // A required field cannot be null, so its empty cell leaves it to the default.
    if (given === null && spec.required && 'default' in spec) return false;
    return seen ? differs(field, given) : given !== null || 'default' in spec;
  });
  return Object.fromEntries(sent.map(({ name }) => [name, values[name]]));
}
