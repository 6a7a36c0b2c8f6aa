import type { DeclaredRelation, Located, RelationDefinition, ResourceType } from '#catalog';
import { Problem, suggest, typeOf } from '#common';
import { locateNamed, refIn, type Writing } from '#fields';
import { locateLive } from '../open-record.js';

/** A link as it is stored, from the relation's owner to its target, whichever side the caller named. */
export interface LinkEnds {
  definition: RelationDefinition;
  source: string;
  target: string;
}

function storedRelation(type: ResourceType, name: string): DeclaredRelation {
  const relation = type.relations.get(name);
  const refuse = (message: string): never => {
    throw Problem.invalid('relation', message);
  };
  if (!relation) {
    if (type.field(name)) refuse(`${name} is a field; set it with UpdateRecord`);
    return refuse(`${type.name} has no relation ${name}${suggest(name, type.relations.keys())}`);
  }
  if (!('definition' in relation))
    return refuse(`${name} follows from the field ${relation.name} of ${relation.holder.name}; set that`);
  return relation.definition.spec.kind === 'match' ? refuse(`${name} is a match, and has no stored links`) : relation;
}

/** A ref or a bare id of one of some types. It may be deleted. */
export async function locateEnd(writing: Writing, types: ResourceType[], text: string, path: string): Promise<Located> {
  const to = types.map(({ name }) => name);
  const ref = refIn(writing.catalog, { to }, text);
  const fits = (type: ResourceType): boolean => to.some((name) => type.isA(name));
  if (ref === undefined || !writing.catalog.find(typeOf(ref))?.family.some(fits))
    throw Problem.invalid(path, `must be a ref to ${to.join(' or ')}, not ${text}`);
  const found = await locateNamed(writing, ref);
  if (!found) throw new Problem('unknown-reference', `${path}: ${ref} does not exist.`);
  if (!fits(found.type))
    throw Problem.invalid(path, `must be a ref to ${to.join(' or ')}, and ${ref} is a ${found.type.name}`);
  return found;
}

export async function linkEndsOf(
  writing: Writing,
  input: { from: string; relation: string; to: string },
  mayBeDeleted = false,
): Promise<LinkEnds> {
  const from = await locateLive(writing, input.from);
  const { definition, isReverse } = storedRelation(from.type, input.relation);
  const { row: to } = await locateEnd(writing, isReverse ? [definition.owner] : definition.targets, input.to, 'to');
  if (to._deletedAt !== null && !mayBeDeleted) throw new Problem('unknown-reference', `to: ${to._ref} is deleted.`);
  const [source, target] = isReverse ? [to._ref, from.row._ref] : [from.row._ref, to._ref];
  // A link belongs to the relation's owner. One that shows from both ends, or takes its target for itself, to both.
  const holders = definition.isSymmetric || definition.spec.kind === 'pair' ? [source, target] : [source];
  await writing.permit?.require(holders.map((ref) => ({ deed: 'update', ref })));
  return { definition, source, target };
}

/** Both directions of a symmetric link, or else the one. */
export function directionsOf({ definition, source, target }: LinkEnds): [string, string][] {
  return definition.isSymmetric && source !== target
    ? [
        [source, target],
        [target, source],
      ]
    : [[source, target]];
}
