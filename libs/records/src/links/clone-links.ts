import type { Edge, RelationDefinition, StoredEdge } from '#catalog';
import type { Writing } from '#fields';
import type { OpenRecord } from '../open-record.js';
import { changed, findEdges, newEdge, recordMoves } from './edges.js';
import { allEdges, storedRelations } from './stored-links.js';

/** The links that a member could have made with `Link`. A copy of any other might open its target to them. */
async function linkable(
  { permit }: Writing,
  { isSymmetric, spec }: RelationDefinition,
  edges: StoredEdge[],
): Promise<StoredEdge[]> {
  if (!permit) return edges;
  // A copy joins a group by way of its original.
  const endOf = (edge: Edge): string => (spec.kind === 'group' ? edge.source : edge.target);
  const ends = edges.map(endOf);
  if (!isSymmetric) {
    const hidden = new Set(await permit.unreadable(ends));
    return edges.filter((edge) => !hidden.has(endOf(edge)));
  }
  const open = new Set(await permit.updatable(ends));
  await permit.require([...open].map((ref) => ({ deed: 'update', ref })));
  return edges.filter((edge) => open.has(endOf(edge)));
}

/** A pair is exclusive, so a copy has no partner. */
export async function cloneLinks(writing: Writing, original: OpenRecord, clone: string): Promise<void> {
  const { work } = writing;
  const added: Edge[] = [];
  for (const definition of storedRelations(writing).filter(
    ({ owner, spec }) => original.type.isA(owner.name) && spec.kind !== 'pair',
  )) {
    const { createdAt, createdBy } = newEdge(work, definition, clone, clone);
    const edges = await allEdges(writing, definition, { source: original.ref });
    for (const edge of await linkable(writing, definition, edges)) {
      const isAlone =
        definition.spec.kind === 'group' &&
        (await findEdges(work, definition, { target: edge.target, limit: 2 })).length < 2;
      if (isAlone) continue;
      added.push(changed(edge, { source: clone, createdAt, createdBy }));
      const hasMirror = definition.isSymmetric && definition.spec.kind !== 'group';
      if (hasMirror) added.push(changed(edge, { source: edge.target, target: clone, createdAt, createdBy }));
    }
  }
  await recordMoves(work, clone, { removed: [], added });
}
