import type { Field, ResourceType } from '#catalog';
import type { OutputColumn } from '#tables';
import { columnKindOf } from '../column-kind.js';

/** A name that types declare with different kinds is written as text. */
export function columnsOf(fields: [string, Field][]): OutputColumn[] {
  return [...Map.groupBy(fields, ([name]) => name)].map(([name, own]) => {
    const [kind = 'text', other] = new Set(own.map(([, field]) => columnKindOf(field)));
    return { name, kind: other ? 'text' : kind };
  });
}

/** The id, the fields of the types and their subtypes, and the reserved ones. `wanted` picks some, and orders them. */
export function resourceColumnsOf(types: ResourceType[], wanted: string[]): OutputColumn[] {
  const family = types.flatMap((type) => type.family);
  const all = columnsOf([
    ['id', { kind: 'text' }],
    ...family.flatMap(({ fields }) => [...fields]),
    ...family.flatMap(({ store }) => Object.entries(store.reserved)),
  ]);
  if (wanted.length === 0) return all;
  const names = wanted.map((written) => family.find((type) => type.field(written))?.nameOf(written) ?? written);
  // Without its type, a row may not tell which record it is, or which subtype's field a column is.
  const areSeveral = (items: unknown[]): boolean => new Set(items).size > 1;
  const isDeclaredApart = (name: string): boolean => areSeveral(family.flatMap(({ fields }) => fields.get(name) ?? []));
  const telling = areSeveral(family.flatMap(({ roots }) => roots)) || names.some(isDeclaredApart) ? ['_type'] : [];
  return [...new Set(['id', ...names, ...telling])].flatMap((name) => all.find((column) => column.name === name) ?? []);
}
