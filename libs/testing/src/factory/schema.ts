import type { FieldSpec } from '#catalog';
import type { Catalog } from '#client';

type DescribedType = Catalog['types'][number];

/** A field that a caller may set, as `/v1/catalog` describes it. */
export type Field = FieldSpec & { name: string; default?: unknown; isUnique: boolean };

export type FieldOf<Kind> = Extract<Field, { kind: Kind }>;

export type Values = Record<string, unknown>;

export interface RecordType {
  name: string;
  isDeclared: boolean;
  isAbstract: boolean;
  /** Itself, and the types that it extends. */
  lineage: string[];
  fields: Field[];
  rules: DescribedType['rules'];
  unique: DescribedType['unique'];
}

export const wordsIn = (expression: string): string[] => expression.match(/\w+/g) ?? [];

export const namesOf = ({ name, aliases = [] }: Field): string[] => [name, ...aliases];

function fieldsOf({ fields, unique }: DescribedType): Field[] {
  const declared = fields.filter((field) => field.declared) as unknown as Field[];
  const uniqueWords = new Set(Object.values(unique).flat().flatMap(wordsIn));
  // The loop also visits what it adds, and so follows one computed field to the next.
  for (const word of uniqueWords) {
    const field = declared.find((one) => namesOf(one).includes(word));
    if (field && 'compute' in field) for (const read of wordsIn(field.compute ?? '')) uniqueWords.add(read);
  }
  return declared
    .filter((field) => !('compute' in field) && field.kind !== 'sequence')
    .map((field) => ({ ...field, isUnique: namesOf(field).some((name) => uniqueWords.has(name)) }));
}

export function recordTypesIn({ types }: Catalog): RecordType[] {
  const parents = new Map(types.map((type) => [type.name, type.extends]));
  const lineageOf = (name?: string | null): string[] => (name ? [name, ...lineageOf(parents.get(name))] : []);
  return types.map((type) => ({
    name: type.name,
    isDeclared: type.origin === 'declared',
    isAbstract: type.abstract,
    lineage: lineageOf(type.name),
    fields: fieldsOf(type),
    rules: type.rules,
    unique: type.unique,
  }));
}

/** Whether the factory has to give it a value. A default would repeat in a unique field, and may name no record. */
export function needsValue(field: Field): boolean {
  const hasDefault = field.default !== undefined && field.default !== null;
  if (!hasDefault) return field.required === true;
  return field.isUnique || field.kind === 'ref' || (field.kind === 'choice' && field.by !== undefined);
}
