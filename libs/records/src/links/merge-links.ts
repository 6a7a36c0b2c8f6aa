import Big from 'big.js';
import { sql } from 'kysely';
import type { Edge, EdgeChanges, RelationDefinition } from '#catalog';
import { Problem } from '#common';
import type { Writing } from '#fields';
import type { OpenRecord } from '../open-record.js';
import { changed, findEdges, recordMoves } from './edges.js';
import { joinGroups, membershipOf } from './groups.js';
import { withPeriod } from './periods.js';
import { Ranks } from './ranks.js';
import { allEdges, isTargetOf, linksNaming, storedRelations } from './stored-links.js';

/** Where both have a link to the same record, that of `into` stays, and periods that overlap are joined. A link between the two ends. */
async function mergedEdges(
  writing: Writing,
  definition: RelationDefinition,
  from: string,
  into: string,
): Promise<EdgeChanges> {
  const { work } = writing;
  const outgoing = await allEdges(writing, definition, { source: from });
  const incoming = (await allEdges(writing, definition, { target: from })).filter(({ source }) => source !== from);
  const removed = [...outgoing, ...incoming];
  if (removed.length === 0) return { removed, added: [] };
  const kept = [
    ...(await findEdges(work, definition, {
      source: into,
      where: sql`edge.target = any(${outgoing.map(({ target }) => target)})`,
    })),
    ...(await findEdges(work, definition, {
      target: into,
      where: sql`edge.source = any(${incoming.map(({ source }) => source)}) and edge.source <> ${into}`,
    })),
  ];
  const between = Map.groupBy<string, Edge>(kept, ({ source, target }) => `${source}\n${target}`);
  const firstRank =
    definition.spec.kind === 'ordered' ? await new Ranks(work, definition, into, from).last() : undefined;

  for (const [index, edge] of removed.entries()) {
    const [source, target] = [edge.source, edge.target].map((end) => (end === from ? into : end)) as [string, string];
    const rank = firstRank && edge.source === from ? new Big(firstRank).plus(index).toFixed() : edge.rank;
    const ends = `${source}\n${target}`;
    const others = between.get(ends) ?? [];
    if (source === target || (others.length > 0 && definition.spec.kind !== 'period')) continue;
    between.set(ends, withPeriod(others, changed(edge, { source, target, rank })));
  }
  const result = new Set([...between.values()].flat());
  const stored = new Set<Edge>(kept);
  removed.push(...kept.filter((edge) => !result.has(edge)));
  const added = [...result].filter((edge) => !stored.has(edge));
  return { removed, added };
}

export async function mergeLinks(writing: Writing, from: OpenRecord, into: OpenRecord): Promise<void> {
  const { work } = writing;
  const misfit = (what: string): Problem =>
    Problem.ruleViolated('restrict', `${from.ref} has links in ${what}, which a ${into.type.name} cannot have.`);
  for (const definition of storedRelations(writing).filter(
    (one) => from.type.isA(one.owner.name) || isTargetOf(from.type, one),
  )) {
    const isOwner = into.type.isA(definition.owner.name);
    if (definition.spec.kind === 'group') {
      if (!(await membershipOf(work, definition, from.ref))) continue;
      if (!isOwner) throw misfit(definition.link.name);
      await recordMoves(work, into.ref, await joinGroups(work, definition, from.ref, into.ref));
      await recordMoves(work, into.ref, {
        removed: await findEdges(work, definition, { source: from.ref }),
        added: [],
      });
      continue;
    }
    const changes = await mergedEdges(writing, definition, from.ref, into.ref);
    const fits = ({ source }: Edge): boolean => (source === into.ref ? isOwner : isTargetOf(into.type, definition));
    if (!changes.added.every(fits)) throw misfit(definition.link.name);
    await recordMoves(work, into.ref, changes);
  }

  const naming = await linksNaming(writing, [from.ref]);
  if (naming.some(({ field }) => !into.type.fits(field))) throw misfit("other links' fields");
  const removed = [...new Map(naming.map(({ edge }) => [JSON.stringify(edge), edge])).values()];
  const keys = new Set(naming.map(({ field }) => field.key));
  const repointed = ({ values }: Edge): Edge['values'] =>
    Object.fromEntries(
      Object.entries(values).map(([key, value]) => [key, keys.has(key) && value === from.ref ? into.ref : value]),
    );
  await recordMoves(work, into.ref, {
    removed,
    added: removed.map((edge) => changed(edge, { values: repointed(edge) })),
  });
}
