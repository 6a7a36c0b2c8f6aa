import { randomUUID } from 'node:crypto';
import type { EdgeChanges, RelationDefinition, StoredEdge } from '#catalog';
import { Problem } from '#common';
import type { UnitOfWork } from '#event-store';
import { changed, findEdges, newEdge } from './edges.js';

const MAX_MOVED = 100_000;

export async function membershipOf(
  work: UnitOfWork,
  definition: RelationDefinition,
  source: string,
): Promise<StoredEdge | undefined> {
  return (await findEdges(work, definition, { source }))[0];
}

/** Reads both groups in growing steps, so that the larger is never read much further than the smaller. */
async function smallerOf(
  work: UnitOfWork,
  definition: RelationDefinition,
  groups: [string, string],
): Promise<StoredEdge[]> {
  for (let limit = 32; ; limit = Math.min(limit * 4, MAX_MOVED + 1)) {
    for (const target of groups) {
      const members = await findEdges(work, definition, { target, limit });
      if (members.length < limit) return members;
    }
    if (limit > MAX_MOVED)
      throw new Problem('too-large', `Joining these groups would move more than ${MAX_MOVED} records.`);
  }
}

/** What it takes to put two records into one group. The smaller group's members move. */
export async function joinGroups(
  work: UnitOfWork,
  definition: RelationDefinition,
  one: string,
  other: string,
): Promise<EdgeChanges> {
  const [first, second] = [await membershipOf(work, definition, one), await membershipOf(work, definition, other)];
  if (one === other || (first && first.target === second?.target)) return { removed: [], added: [] };
  if (!first || !second) {
    const group = (first ?? second)?.target ?? `_group/${randomUUID()}`;
    const newcomers = [...(first ? [] : [one]), ...(second ? [] : [other])];
    return { removed: [], added: newcomers.map((member) => newEdge(work, definition, member, group)) };
  }
  const removed = await smallerOf(work, definition, [first.target, second.target]);
  const target = removed[0]?.target === first.target ? second.target : first.target;
  return { removed, added: removed.map((edge) => changed(edge, { target })) };
}
