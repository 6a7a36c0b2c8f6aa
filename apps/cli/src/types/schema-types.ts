import { keyOf, literalOf, objectOf, unionOf } from './source-text.js';

export interface Schema {
  type?: string | string[];
  const?: unknown;
  enum?: unknown[];
  anyOf?: Schema[];
  oneOf?: Schema[];
  allOf?: Schema[];
  items?: Schema;
  properties?: Record<string, Schema>;
  required?: string[];
  additionalProperties?: Schema | boolean;
  description?: string;
  /** TypeScript that stands for the schema. */
  [SOURCE]?: string;
}

/** A symbol, so that no document can hold it. */
export const SOURCE = Symbol('source');

const SCALARS = new Set(['string', 'number', 'boolean', 'null']);

/** Inputs take readonly arrays, so that values written `as const` fit. */
export type Direction = 'input' | 'output';

export function membersOf({ properties = {}, required = [] }: Schema, direction: Direction): string[] {
  return Object.entries(properties).map(
    ([name, schema]) => `${keyOf(name)}${required.includes(name) ? '' : '?'}: ${typeOf(schema, direction)}`,
  );
}

function objectTypeOf(schema: Schema, direction: Direction): string {
  const members = membersOf(schema, direction);
  const { additionalProperties: rest = members.length === 0 } = schema;
  if (members.length > 0) return objectOf(rest ? [...members, '[name: string]: unknown'] : members);
  return `Record<string, ${rest === false ? 'never' : typeOf(rest === true ? {} : rest, direction)}>`;
}

function alternativesOf(schema: Schema, direction: Direction): string[] {
  if (schema[SOURCE]) return [schema[SOURCE]];
  if ('const' in schema) return [literalOf(schema.const)];
  if (schema.enum) return schema.enum.map(literalOf);
  if (schema.allOf) return [schema.allOf.map((one) => `(${typeOf(one, direction)})`).join(' & ')];
  const choices = schema.anyOf ?? schema.oneOf;
  if (choices) return choices.flatMap((one) => alternativesOf(one, direction));
  return [schema.type ?? 'unknown'].flat().map((type) => {
    if (type === 'object') return objectTypeOf(schema, direction);
    if (type === 'array')
      return `${direction === 'input' ? 'Readonly' : ''}Array<${typeOf(schema.items ?? {}, direction)}>`;
    if (type === 'integer') return 'number';
    return SCALARS.has(type) ? type : 'unknown';
  });
}

export function typeOf(schema: Schema, direction: Direction): string {
  return unionOf(alternativesOf(schema, direction));
}

export function withoutNull(schema: Schema): Schema {
  if (schema.anyOf) return { anyOf: schema.anyOf.filter(({ type }) => type !== 'null').map(withoutNull) };
  return Array.isArray(schema.type) ? { ...schema, type: schema.type.filter((type) => type !== 'null') } : schema;
}

export function withProperties(schema: Schema, properties: Record<string, Schema>): Schema {
  return { ...schema, properties: { ...schema.properties, ...properties } };
}
