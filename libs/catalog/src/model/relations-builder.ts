import { suggest } from '#common';
import { recordStore } from '../records/record-store.js';
import { type RelationDefinition, ResourceType } from '../resource-type.js';
import { isSymmetric } from './model-schema.js';

export interface Building {
  types: Map<string, ResourceType>;
  keys: Record<string, string>;
  fault: (path: string, message: string) => void;
  addFields: (type: ResourceType, path: string) => void;
}

function attach(
  building: Building,
  types: ResourceType[],
  name: string,
  definition: RelationDefinition,
  isReverse: boolean,
  path: string,
): void {
  const relation = { definition, isReverse };
  for (const type of new Set(types.flatMap(({ family }) => family))) {
    if (type.hasMember(name)) building.fault(path, `${type.name} has ${name} already; choose another name`);
    else type.relations.set(name, relation);
  }
}

/** Gives a type its declared relations, and their targets the reverse names. */
export function addRelations(building: Building, owner: ResourceType): RelationDefinition[] {
  const { types, keys, fault } = building;
  return Object.entries(owner.spec.relations ?? {}).map(([name, spec]) => {
    const path = `${owner.name}.relations.${name}`;
    const to = [spec.to].flat();
    for (const target of to.filter((one) => !types.has(one))) {
      fault(`${path}.to`, `names the unknown type ${target}${suggest(target, types.keys())}`);
    }
    const link = new ResourceType(`${owner.name}.${name}`, recordStore, {
      fields: 'fields' in spec ? spec.fields : undefined,
    });
    building.addFields(link, path);
    const targets = to.flatMap((target) => types.get(target) ?? []);
    const definition = {
      name,
      key: keys[link.name] ?? '',
      spec,
      owner,
      targets,
      link,
      isSymmetric: isSymmetric(owner.name, spec),
    };
    if (definition.isSymmetric && to.some((target) => target !== owner.name)) {
      fault(
        `${path}.to`,
        `must be ${owner.name} alone, since the relation is symmetric; give other types a common parent`,
      );
    }

    attach(building, [owner], name, definition, false, path);
    if (spec.reverse !== undefined && !(definition.isSymmetric && spec.reverse === name)) {
      attach(building, targets, spec.reverse, definition, !definition.isSymmetric, `${path}.reverse`);
    }
    return definition;
  });
}
