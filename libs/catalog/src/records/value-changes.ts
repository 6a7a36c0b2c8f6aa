import { z } from 'zod';
import type { Json } from '#common';
import { pinKeyOf } from '../model/field-keys.js';

/** The values of declared fields, by key. An unset field has no entry. */
export type StoredValues = Record<string, Json>;

/** How an event changes declared fields. It is complete without the model, which may change later. */
export const ValueChanges = z.object({
  fields: z.record(z.string(), z.unknown()).describe('The new values, by the names that the fields had. Null clears.'),
  keys: z.record(z.string(), z.string()).describe("Each field's key, which outlives a rename."),
  pins: z
    .record(z.string(), z.int())
    .optional()
    .describe('For pinned refs, the positions at which they show their targets.'),
});

export type ValueChanges = z.infer<typeof ValueChanges>;

export function applyValueChanges(values: StoredValues, { fields, keys, pins = {} }: ValueChanges): StoredValues {
  const next = new Map(Object.entries(values));
  for (const [name, key] of Object.entries(keys)) {
    const value = fields[name] as Json;
    if (value === null) next.delete(key);
    else next.set(key, value);
    if (Object.hasOwn(pins, name)) next.set(pinKeyOf(key), pins[name] as Json);
    else next.delete(pinKeyOf(key));
  }
  return Object.fromEntries(next);
}

export function isEmpty({ keys }: ValueChanges): boolean {
  return Object.keys(keys).length === 0;
}
