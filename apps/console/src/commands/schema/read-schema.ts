import { titleOf } from '../../shared/words.js';
import type { JsonSchema } from './json-schema.js';
import { constantOf, type Shape, textOf, type ValueShape } from './shape.js';

/** The patterns that `Ref` and `RefTo` give. The first group is the type of the latter. */
const REF_PATTERN = /^\^(?:(\w+)|\[\^\\?\/[^\]]*\]\{1,\d+\})\\?\/\[\^/;
const LONG_TEXT = 1000;

const KIND_LABELS: Record<Shape['kind'], string> = {
  text: 'Text',
  integer: 'A whole number',
  decimal: 'A decimal',
  number: 'A number',
  boolean: 'Yes or no',
  date: 'A date',
  datetime: 'A time',
  json: 'JSON',
  ref: 'A record',
  enum: 'A choice',
  object: 'Fields',
  array: 'A list',
  union: 'Something else',
};

/** By `$ref`. One that is being expanded is left out, so that recursion ends. */
type Definitions = ReadonlyMap<string, JsonSchema>;

function labelOf(shape: Shape): string {
  if (shape.kind !== 'object') return KIND_LABELS[shape.kind];
  const tag = shape.properties.map(constantOf).find(Boolean);
  return tag ? titleOf(textOf(tag.value)) : shape.properties.map(({ name }) => titleOf(name)).join(', ') || 'Nothing';
}

function unionOf(schemas: JsonSchema[], definitions: Definitions): Shape {
  const isNullable = schemas.some(({ type }) => type === 'null');
  const shapes = schemas.filter(({ type }) => type !== 'null').map((schema) => read(schema, definitions));
  const [first = { kind: 'json' }, second] = shapes;
  if (!second) return { ...first, isNullable };
  if (shapes.every((shape) => shape.kind === 'enum'))
    return { kind: 'enum', values: shapes.flatMap(({ values }) => values), isNullable };
  return { kind: 'union', variants: shapes.map((shape) => ({ label: labelOf(shape), shape })), isNullable };
}

function stringOf({ format, pattern = '', maxLength = 0, examples = [] }: JsonSchema): ValueShape {
  if (format === 'date') return { kind: 'date' };
  if (format === 'date-time') return { kind: 'datetime' };
  const ref = REF_PATTERN.exec(pattern);
  if (ref) return { kind: 'ref', to: ref[1] === undefined ? undefined : [ref[1]] };
  return { kind: 'text', isLong: maxLength > LONG_TEXT, example: examples.map(textOf)[0] };
}

function bareShapeOf(schema: JsonSchema, definitions: Definitions): Shape {
  const { type, $ref, properties, required = [], items, anyOf = schema.oneOf } = schema;
  if ($ref !== undefined)
    return read(definitions.get($ref) ?? {}, new Map([...definitions].filter(([name]) => name !== $ref)));
  if (anyOf) return unionOf(anyOf, definitions);
  if (schema.enum || 'const' in schema) return { kind: 'enum', values: schema.enum ?? [schema.const] };
  if (Array.isArray(type)) {
    if (schema.pattern && type.join() === 'string,number') return { kind: 'decimal' };
    return unionOf(
      type.map((one) => ({ ...schema, type: one })),
      definitions,
    );
  }
  if (type === 'string') return stringOf(schema);
  if (type === 'integer' || type === 'number' || type === 'boolean') return { kind: type };
  if (type === 'array' && items && !schema.prefixItems)
    return {
      kind: 'array',
      item: read(items, definitions),
      min: schema.minItems ?? 0,
      max: schema.maxItems ?? Infinity,
    };
  if (type !== 'object' || !properties)
    return { kind: 'json', example: type === 'object' ? '{"name": "value"}' : undefined };
  return {
    kind: 'object',
    properties: Object.entries(properties).map(([name, property]) => ({
      name,
      shape: read(property, definitions),
      isRequired: required.includes(name),
    })),
  };
}

function read(schema: JsonSchema, definitions: Definitions): Shape {
  const shape = bareShapeOf(schema, definitions);
  return { ...shape, description: schema.description ?? shape.description, default: schema.default ?? shape.default };
}

/** What no other input fits, such as a map, a tuple or a recursive part, is entered as JSON. */
export function shapeOf(schema: JsonSchema): Shape {
  return read(schema, new Map(Object.entries(schema.$defs ?? {}).map(([name, one]) => [`#/$defs/${name}`, one])));
}
