import { type Catalog, familyOf, type FieldInfo, findType, type TypeInfo } from '../shared/catalog.js';
import { titleOf } from '../shared/words.js';

const DEFAULT_COUNT = 7;
const LABEL = '_label';

export interface Column extends Pick<FieldInfo, 'name' | 'kind' | 'multiple' | 'options' | 'to'> {
  title: string;
  /** The expression to sort by, if there is an order. */
  sort?: string;
}

const stamp = (name: string, title: string, kind: Column['kind']): Column => ({ name, title, kind, sort: name });

const ID = stamp('id', 'Id', 'text');
const STAMPS = [
  ID,
  stamp('_type', 'Type', 'text'),
  stamp('_version', 'Version', 'integer'),
  stamp('_createdAt', 'Created', 'datetime'),
  stamp('_createdBy', 'Created by', 'ref'),
  stamp('_updatedAt', 'Updated', 'datetime'),
  stamp('_updatedBy', 'Updated by', 'ref'),
  stamp('_deletedAt', 'Deleted', 'datetime'),
];

function columnOf({ name, kind, multiple, options, to }: FieldInfo): Column {
  const hasOrder = kind !== 'json' && !multiple;
  return { name, title: titleOf(name), kind, multiple, options, to, sort: hasOrder ? name : undefined };
}

const distinct = (columns: Column[]): Column[] =>
  columns.filter(({ name }, index) => columns.findIndex((one) => one.name === name) === index);

const fieldsOf = (catalog: Catalog, type: TypeInfo): Column[] =>
  distinct(familyOf(catalog, type).flatMap(({ fields }) => fields.map(columnOf)));

/** The first column, which always shows and leads to the record. */
export function namingColumnOf(type: TypeInfo): Column {
  const fieldNamed = (name: string | null): FieldInfo | undefined =>
    type.fields.find((field) => field.name === name && field.kind === 'text');
  if (type.label !== null && !fieldNamed(type.label))
    return { name: LABEL, title: titleOf(type.name), kind: 'text', sort: `(${type.label})` };
  const fallback = type.origin === 'declared' ? type.fields.find(({ kind }) => kind === 'text') : fieldNamed('text');
  const field = fieldNamed(type.label) ?? fallback;
  return field ? columnOf(field) : ID;
}

/** What may show beside the naming column. */
export function optionalColumnsOf(catalog: Catalog, type: TypeInfo): Column[] {
  const naming = namingColumnOf(type);
  return [...fieldsOf(catalog, type), ...STAMPS].filter(({ name }) => name !== naming.name);
}

function defaultNamesOf(catalog: Catalog, type: TypeInfo): string[] {
  const naming = namingColumnOf(type);
  // Such as the reason why a payment failed.
  const isRare = ({ kind, declared, required }: FieldInfo): boolean => kind === 'text' && !declared && !required;
  const fields = type.fields.filter((field) => field.kind !== 'json' && field.name !== naming.name && !isRare(field));
  const names = [...(familyOf(catalog, type).length > 1 ? ['_type'] : []), ...fields.map(({ name }) => name)];
  return type.name === 'order'
    ? ['customer', 'status', 'orderDate', 'shippedDate', 'total', 'currency', 'pairedWith']
    : [...names, '_updatedAt'].slice(0, DEFAULT_COUNT);
}

/** Names that the type lacks, as in an old address, are passed over. */
export function chosenColumnsOf(catalog: Catalog, type: TypeInfo, names = defaultNamesOf(catalog, type)): Column[] {
  const optional = optionalColumnsOf(catalog, type);
  return distinct(names.flatMap((name) => optional.find((column) => column.name === name) ?? []));
}

export const fieldNamesOf = (columns: Column[]): string[] =>
  columns.map(({ name }) => name).filter((name) => name !== LABEL);

/** What a condition can be about: the fields, the stamps, and the fields one ref away. */
export function subjectsOf(catalog: Catalog, type: TypeInfo): Column[] {
  const own = fieldsOf(catalog, type);
  const behind = own.flatMap(({ name, title, to = [], multiple }) =>
    (multiple ? [] : to)
      .flatMap((target) => findType(catalog, target)?.fields.map(columnOf) ?? [])
      .map((field) => ({ ...field, name: `${name}.${field.name}`, title: `${title} › ${field.title}` })),
  );
  return [...own, ...STAMPS, ...distinct(behind)];
}
