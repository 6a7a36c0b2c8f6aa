import { z } from 'zod';
import type { Json } from '#common';
import { pinKeyOf } from '../model/field-keys.js';

/** The values of declared fields, by key. An unset field has no entry. */
export type StoredValues = Record<string, Json>;

/** How an event changes declared fields. It is complete without the model, which may change later. */
export const ValueChanges = z.object({
  fields: z.record(z.string(), z.unknown()).describe('The new values, by the names that the fields had. Null clears.'),
  keys: z.record(z.string(), z.string()).describe("Each field's key, which outlives a rename."),
  personal: z.array(z.string()).optional().describe('The fields that are sealed. They are null without their key.'),
  sealed: z.string().optional().describe("Their values, encrypted with the record's key."),
  pins: z
    .record(z.string(), z.int())
    .optional()
    .describe('For pinned refs, the positions at which they show their targets.'),
});

export type ValueChanges = z.infer<typeof ValueChanges>;

/** Before a key, it marks that the log holds sealed values of that field. It is true unless a later one is in the clear. */
const SEALED = 'sealed:';
export const ERASED_KEY = 'erased';

export const sealedMarkOf = (key: string): string => SEALED + key;

export function applyValueChanges(
  values: StoredValues,
  { fields, keys, pins = {}, personal = [] }: ValueChanges,
): StoredValues {
  const next = new Map(Object.entries(values));
  for (const [name, key] of Object.entries(keys)) {
    const value = fields[name] as Json;
    if (value === null) next.delete(key);
    else next.set(key, value);
    if (personal.includes(name)) next.set(SEALED + key, true);
    else if (value !== null && next.has(SEALED + key)) next.set(SEALED + key, false);
    if (Object.hasOwn(pins, name)) next.set(pinKeyOf(key), pins[name] as Json);
    else next.delete(pinKeyOf(key));
  }
  return Object.fromEntries(next);
}

export function isEmpty({ keys }: ValueChanges): boolean {
  return Object.keys(keys).length === 0;
}

export function applyErasure(values: StoredValues, erasure: ValueChanges): StoredValues {
  const kept = Object.entries(applyValueChanges(values, erasure)).filter(([key]) => !key.startsWith(SEALED));
  return { ...Object.fromEntries(kept), [ERASED_KEY]: true };
}

export function sealedKeysIn(values: StoredValues): string[] {
  return Object.keys(values).flatMap((key) => (key.startsWith(SEALED) ? key.slice(SEALED.length) : []));
}

export function isErased(values: StoredValues): boolean {
  return ERASED_KEY in values;
}
