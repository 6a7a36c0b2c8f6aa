import type { Catalog, RelationInfo, TypeInfo } from '../shared/catalog.js';

export interface Connection {
  from: string;
  to: string;
  name: string;
  kind: RelationInfo['kind'] | 'extends';
}

export const KIND_TEXTS: Record<Connection['kind'], string> = {
  ref: 'one',
  many: 'many',
  ordered: 'an ordered list of',
  pair: 'a pair with one',
  group: 'a group of',
  period: 'periods with',
  match: 'the matching',
  extends: 'extends',
};

/** A type's members without those that it inherits. */
export function ownPartsOf({ types }: Catalog, type: TypeInfo): Pick<TypeInfo, 'fields' | 'relations'> {
  const parent = types.find(({ name }) => name === type.extends);
  const isOwn = (name: string | null): boolean =>
    ![...(parent?.fields ?? []), ...(parent?.relations ?? [])].some((member) => member.name === name);
  return {
    fields: type.fields.filter(({ name, kind }) => kind !== 'ref' && isOwn(name)),
    relations: type.relations.filter(({ name, direction }) => direction === 'forward' && isOwn(name)),
  };
}

/** Each ref and relation once for each of its targets. A ref to any type has none. */
export function connectionsOf(catalog: Catalog, type: TypeInfo): Connection[] {
  const from = type.name;
  return [
    ...(type.extends === null ? [] : [{ from, to: type.extends, name: 'extends', kind: 'extends' as const }]),
    ...ownPartsOf(catalog, type).relations.flatMap(({ field: name, kind, to }) =>
      (to ?? []).map((target) => ({ from, to: target, name, kind })),
    ),
  ];
}

/** The tenant's own types, and the built-in ones that they point at. */
export function typesToShow(catalog: Catalog, withBuiltIn: boolean): TypeInfo[] {
  const own = catalog.types.filter(
    ({ origin, fields }) => origin === 'declared' || fields.some(({ declared }) => declared),
  );
  own.sort((one, other) => Number(one.origin === 'coded') - Number(other.origin === 'coded'));
  const reached = new Set(own.flatMap((type) => connectionsOf(catalog, type)).map(({ to }) => to));
  return [...own, ...catalog.types.filter((type) => !own.includes(type) && (withBuiltIn || reached.has(type.name)))];
}
