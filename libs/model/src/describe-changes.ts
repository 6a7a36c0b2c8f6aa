import { isDeepStrictEqual } from 'node:util';
import type { Catalog, ResourceType } from '#catalog';

const NAMED_PARTS = new Map([
  ['relations', 'relation'],
  ['rules', 'rule'],
] as const);

function differingOptions(before: object, after: object): string[] {
  const [old, next] = [new Map(Object.entries(before)), new Map(Object.entries(after))];
  return [...new Set([...old.keys(), ...next.keys()])].filter(
    (option) => !isDeepStrictEqual(old.get(option), next.get(option)),
  );
}

function changesOfType(before: ResourceType, after: ResourceType): string[] {
  const { name } = after;
  const options = differingOptions(before.spec, after.spec).filter(
    (option) => !['fields', ...NAMED_PARTS.keys()].includes(option),
  );
  const changes = options.length > 0 ? [`change ${options.join(', ')} of type ${name}`] : [];
  for (const [part, noun] of NAMED_PARTS) {
    const [old, next] = [before.spec[part] ?? {}, after.spec[part] ?? {}];
    const verbFor = (one: string): string =>
      Object.hasOwn(old, one) ? (Object.hasOwn(next, one) ? 'change' : 'remove') : 'add';
    changes.push(...differingOptions(old, next).map((one) => `${verbFor(one)} ${noun} ${name}.${one}`));
  }
  for (const field of after.ownFields) {
    const old = before.declaredFields.find(({ key }) => key === field.key);
    const changed = old ? differingOptions(old.spec, field.spec) : [];
    if (!old) changes.push(`add field ${name}.${field.name}`);
    if (old && old.name !== field.name) changes.push(`rename field ${name}.${old.name} to ${field.name}`);
    if (changed.length > 0) changes.push(`change ${changed.join(', ')} of field ${name}.${field.name}`);
  }
  const removed = before.ownFields.filter((old) => !after.declaredFields.some(({ key }) => key === old.key));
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
