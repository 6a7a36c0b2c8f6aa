import { isDeepStrictEqual } from 'node:util';
import type { Catalog, DeclaredField, ResourceType } from '#catalog';

function differingOptions(before: object, after: object): string[] {
  const [old, next] = [new Map(Object.entries(before)), new Map(Object.entries(after))];
  return [...new Set([...old.keys(), ...next.keys()])].filter(
    (option) => !isDeepStrictEqual(old.get(option), next.get(option)),
  );
}

const ownFields = (type: ResourceType): DeclaredField[] =>
  type.declaredFields.filter(({ owner }) => owner === type.name);

function changesOfType(before: ResourceType, after: ResourceType): string[] {
  const { name } = after;
  const options = differingOptions(before.spec, after.spec).filter((option) => option !== 'fields');
  const changes = options.length > 0 ? [`change ${options.join(', ')} of type ${name}`] : [];
  for (const field of ownFields(after)) {
    const old = before.declaredFields.find(({ key }) => key === field.key);
    const changed = old ? differingOptions(old.spec, field.spec) : [];
    if (!old) changes.push(`add field ${name}.${field.name}`);
    if (old && old.name !== field.name) changes.push(`rename field ${name}.${old.name} to ${field.name}`);
    if (changed.length > 0) changes.push(`change ${changed.join(', ')} of field ${name}.${field.name}`);
  }
  const removed = ownFields(before).filter((old) => !after.declaredFields.some(({ key }) => key === old.key));
  return [...changes, ...removed.map((old) => `remove field ${name}.${old.name}`)];
}

/** What one model changes of another, in words. */
export function describeChanges(before: Catalog, after: Catalog): string[] {
  return [
    ...(Boolean(before.model.strict) === Boolean(after.model.strict)
      ? []
      : [`turn strict ${after.model.strict ? 'on' : 'off'}`]),
    ...after.types.flatMap((type) => {
      const old = before.find(type.name);
      return old ? changesOfType(old, type) : `add type ${type.name}`;
    }),
    ...before.types.filter(({ name }) => !after.find(name)).map(({ name }) => `remove type ${name}`),
  ];
}
