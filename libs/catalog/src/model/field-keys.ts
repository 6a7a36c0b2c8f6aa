import { hash } from 'node:crypto';
import Big from 'big.js';
import type { Json } from '#common';
import {
  type FieldSpec,
  lineageOf,
  isSymmetric,
  type ModelSpec,
  type RelationSpec,
  type TypeSpec,
  typesIn,
} from './model-schema.js';

/**
 * A declared field's key, by `type.field`. A key is `class:name`. Stored values never change class, so SQL can cast
 * them safely, and projections can tell refs and sequences without the model.
 */
export type FieldKeys = Record<string, string>;

export interface KeyHistory {
  keys: FieldKeys;
  /** The last name of each key whose field was removed under another name than the key's own. */
  retired: Record<string, string>;
}

export const isRefKey = (key: string): boolean => key.startsWith('ref:');
export const isSequenceKey = (key: string): boolean => key.startsWith('sequence');
export const pinKeyOf = (key: string): string => `pin:${key}`;

/** The name of the counter that numbers a row. A sequence's class is `sequence(KEY)`, with the key of its `per`. */
export function counterOf(key: string, values: Record<string, Json | undefined>): string {
  const per = key.slice('sequence('.length, key.lastIndexOf(')'));
  const value = values[per] ?? null;
  const canonical = value !== null && per.startsWith('number:') ? new Big(value as string).toFixed() : value;
  return `${key} ${hash('sha256', JSON.stringify(canonical), 'base64url')}`;
}

function classOf({ type, spec }: Slot, keyOf: (field: string) => string | undefined): string {
  if (isRelation(spec)) return isSymmetric(type, spec) ? `symmetric-${spec.kind}` : spec.kind;
  return ('compute' in spec ? 'computed-' : '') + valueClassOf(spec, keyOf);
}

function valueClassOf(spec: FieldSpec, keyOf: (field: string) => string | undefined): string {
  switch (spec.kind) {
    case 'integer':
    case 'decimal':
      return 'number';
    case 'choice':
      return spec.multiple ? 'list' : 'text';
    case 'sequence':
      return `sequence(${spec.per ? (keyOf(spec.per) ?? spec.per) : ''})`;
    default:
      return spec.kind;
  }
}

interface Slot {
  type: string;
  name: string;
  spec: FieldSpec | RelationSpec;
}

const isRelation = (spec: Slot['spec']): spec is RelationSpec => 'to' in spec && spec.kind !== 'ref';

/** The model's types, and one for the fields of each relation's links. */
function ownersIn(model: ModelSpec): Map<string, TypeSpec> {
  const types = typesIn(model);
  for (const { type, name, spec } of slotsOf(types))
    if ('fields' in spec) types.set(`${type}.${name}`, { fields: spec.fields });
  return types;
}

function slotsOf(types: Map<string, TypeSpec>): Slot[] {
  return [...types].flatMap(([type, { fields, relations }]) =>
    Object.entries<Slot['spec']>({ ...fields, ...relations }).map(([name, spec]) => ({ type, name, spec })),
  );
}

const pathOf = ({ type, name }: Slot): string => `${type}.${name}`;

/** A field keeps its key through a rename with an alias, and when it moves within its hierarchy. */
export function assignKeys(model: ModelSpec, earlier: KeyHistory & { model: ModelSpec }): KeyHistory {
  const [types, oldTypes] = [ownersIn(model), ownersIn(earlier.model)];
  const lineages = new Map([...types.keys()].map((type) => [type, lineageOf(types, type)]));
  const keys = new Map<string, string>();
  const taken = new Map([...types.keys()].map((type) => [type, new Set<string>()]));
  const families = new Map([...types.keys()].map((type) => [type, [type]]));
  for (const [type, lineage] of lineages) for (const ancestor of lineage.slice(1)) families.get(ancestor)?.push(type);

  const familyOf = ({ type }: Slot): string[] => families.get(type) ?? [];
  const prefixOf = (slot: Slot): string =>
    `${classOf(slot, (field) =>
      lineages
        .get(slot.type)
        ?.map((owner) => keys.get(`${owner}.${field}`))
        .find(Boolean),
    )}:`;
  const take = (slot: Slot, key: string | undefined): boolean => {
    if (!key?.startsWith(prefixOf(slot)) || familyOf(slot).some((type) => taken.get(type)?.has(key))) return false;
    keys.set(pathOf(slot), key);
    for (const type of familyOf(slot)) taken.get(type)?.add(key);
    return true;
  };
  const oldKeysOf = (slot: Slot, names: string[]): (string | undefined)[] =>
    familyOf(slot)
      .flatMap((type) => lineageOf(oldTypes, type))
      .flatMap((owner) => names.map((name) => earlier.keys[`${owner}.${name}`]));

  const oldKeys = new Map([...oldTypes.keys()].map((type) => [type, new Set<string | undefined>()]));
  for (const slot of slotsOf(oldTypes)) oldKeys.get(slot.type)?.add(earlier.keys[pathOf(slot)]);
  const takeNew = (slot: Slot): void => {
    // Counters and links are not inside a record, so their keys name the type too.
    const base = prefixOf(slot) + (slot.spec.kind === 'sequence' || isRelation(slot.spec) ? pathOf(slot) : slot.name);
    const owners = familyOf(slot).flatMap((type) => lineageOf(oldTypes, type));
    // A key that another field had would show that field's values.
    for (let n = 1; ; n++) {
      const key = n === 1 ? base : `${base}~${n}`;
      if ((earlier.retired[key] ?? slot.name) !== slot.name) continue;
      if (!owners.some((owner) => oldKeys.get(owner)?.has(key)) && take(slot, key)) return;
    }
  };

  // A sequence's class depends on the key of another field, so sequences come second.
  for (const isSequence of [false, true]) {
    const open = (): Slot[] =>
      slotsOf(types).filter((slot) => (slot.spec.kind === 'sequence') === isSequence && !keys.has(pathOf(slot)));
    for (const slot of open()) oldKeysOf(slot, [slot.name]).some((key) => take(slot, key));
    for (const slot of open())
      oldKeysOf(slot, isRelation(slot.spec) ? [] : (slot.spec.aliases ?? [])).some((key) => take(slot, key));
    open().forEach(takeNew);
  }
  const retired = { ...earlier.retired };
  for (const slot of slotsOf(oldTypes)) {
    const key = earlier.keys[pathOf(slot)] ?? '';
    if (!taken.get(slot.type)?.has(key) && !key.endsWith(`:${slot.name}`)) retired[key] = slot.name;
  }
  return { keys: Object.fromEntries(keys), retired };
}
