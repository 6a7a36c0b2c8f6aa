import { isWritable } from '../../forms/drafts/entries.js';
import { type Catalog, type FieldInfo, findType } from '../../shared/catalog.js';
import { constantOf, type Property, type Shape } from './shape.js';

function shapeOfField({ kind, options = [], multiple, to, loose }: FieldInfo): Shape {
  if (kind !== 'choice') return { kind: kind === 'sequence' ? 'integer' : kind, to, isLoose: loose };
  const choice: Shape = { kind: 'enum', values: [...new Set(Object.values(options).flat())] };
  return multiple ? { kind: 'array', item: choice, min: 0, max: choice.values.length } : choice;
}

function propertiesOf(fields: FieldInfo[]): Property[] {
  return fields.filter(isWritable).map((field) => ({
    name: field.name,
    shape: { ...shapeOfField(field), description: field.description, default: field.default },
    isRequired: field.required && field.default === undefined,
  }));
}

/** The catalog knows more of the `fields` of a new order or record than the schema says, such as a ref's types. */
export function withDeclaredFields(command: string, input: Shape, catalog: Catalog): Shape {
  if (command !== 'PlaceOrder' && command !== 'CreateRecord') return input;
  if (input.kind === 'union') {
    const variants = input.variants.map((one) => ({ ...one, shape: withDeclaredFields(command, one.shape, catalog) }));
    return { ...input, variants };
  }
  if (input.kind !== 'object') return input;
  const typeName = command === 'PlaceOrder' ? 'order' : input.properties.map(constantOf).find(Boolean)?.value;
  const type = findType(catalog, String(typeName));
  if (!type) return input;
  const properties = propertiesOf(type.fields);
  const fields: Property = { name: 'fields', shape: { kind: 'object', properties }, isRequired: true };
  const others = input.properties.filter(({ name }) => name !== 'fields');
  return { ...input, properties: properties.length > 0 ? [...others, fields] : others };
}
