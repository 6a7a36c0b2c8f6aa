import type { DeclaredRelation, ResourceType } from '#catalog';
import { Problem, suggest } from '#common';

export const PERIOD_COLUMNS = ['start', 'end'];

/** The headers of a link's two ends, which give way to its own fields. */
export function endColumnsOf(link: ResourceType): [from: string, to: string] {
  return link.field('from') || link.field('to') ? ['_from', '_to'] : ['from', 'to'];
}

/** A relation whose links are stored, so that they can be written as pairs. */
export function storedRelationOf(type: ResourceType, name: string): DeclaredRelation {
  const relation = type.relations.get(name);
  if (!relation)
    throw new Problem(
      'not-found',
      `${type.name} has no relation ${name}${suggest(name, type.relations.keys()) || '.'}`,
    );
  if (!('definition' in relation))
    throw Problem.invalid(
      'relation',
      `${name} follows from the field ${relation.name} of ${relation.holder.name}; import that`,
    );
  if (relation.definition.spec.kind === 'match')
    throw Problem.invalid('relation', `${name} is a match, and has no stored links`);
  return relation;
}
