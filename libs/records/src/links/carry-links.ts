import Big from 'big.js';
import { sql } from 'kysely';
import {
  type DeclaredField,
  type Edge,
  type EdgeChanges,
  edgesAt,
  hasLinkValue,
  type RelationDefinition,
  type ResourceType,
  type StoredEdge,
} from '#catalog';
import { Problem } from '#common';
import { MAX_REACHED, type Writing } from '#fields';
import { checkReach, type OpenRecord } from '../open-record.js';
import { changed, type EdgeSearch, findEdges, newEdge, recordMoves } from './edges.js';
import { joinGroups, membershipOf } from './groups.js';
import { withPeriod } from './periods.js';
import { Ranks } from './ranks.js';

const isTargetOf = (type: ResourceType, { targets }: RelationDefinition): boolean =>
  targets.some(({ name }) => type.isA(name));
const storedRelations = ({ catalog }: Writing): RelationDefinition[] =>
  catalog.relations.filter(({ spec }) => spec.kind !== 'match');

async function allEdges({ work }: Writing, definition: RelationDefinition, search: EdgeSearch): Promise<StoredEdge[]> {
  const edges = await findEdges(work, definition, {
    ...search,
    order: sql`edge.rank, edge.target, edge.start`,
    limit: MAX_REACHED + 1,
  });
  checkReach(edges.length, `Carrying ${definition.link.name} over`);
  return edges;
}

/** The links whose own ref fields name any of some records. */
export async function linksNaming(
  writing: Writing,
  refs: string[],
): Promise<{ edge: StoredEdge; field: DeclaredField }[]> {
  const found = [];
  for (const definition of storedRelations(writing)) {
    for (const field of definition.link.declaredFields.filter(({ kind }) => kind === 'ref')) {
      const where = sql`(edge.source, edge.target, edge.start) in (
        select source, target, start from unnest(${refs}::text[]) named(ref) cross join lateral (
          select * from ${edgesAt()} link where ${hasLinkValue('link', field.key, sql`named.ref`)} offset 0
        ) link where link.tenant = ${writing.work.tenant} and link.key = ${definition.key})`;
      found.push(...(await allEdges(writing, definition, { where })).map((edge) => ({ edge, field })));
    }
  }
  return found;
}

/** Links come back into sight with a restored record, and what their own refs name must be there. */
export async function requireLinkTargets(writing: Writing, ref: string, type: ResourceType): Promise<void> {
  const { work, catalog } = writing;
  const isDeleted = async (named: unknown): Promise<boolean> =>
    typeof named === 'string' && (await catalog.locate(named, work))?.row._deletedAt !== null;
  for (const definition of storedRelations(writing)) {
    const fields = definition.link.declaredFields.filter(({ kind, onDelete }) => kind === 'ref' && onDelete !== 'keep');
    const searches = [
      ...(type.isA(definition.owner.name) ? [{ source: ref }] : []),
      ...(isTargetOf(type, definition) ? [{ target: ref }] : []),
    ];
    for (const search of fields.length > 0 ? searches : []) {
      for (const { source, target, values } of await findEdges(work, definition, search)) {
        for (const { key, name } of fields) {
          if (!(await isDeleted(values[key])) || (await isDeleted(source)) || (await isDeleted(target))) continue;
          const detail = `The link from ${source} to ${target} has ${String(values[key])} as its ${name}, which is deleted. Restore that first.`;
          throw Problem.ruleViolated('restoreNeedsTargets', detail);
        }
      }
    }
  }
}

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

/** Ends the links that a record's new type does not have. Others' links to it must still fit. */
export async function convertLinks(writing: Writing, { ref, type: from }: OpenRecord, to: ResourceType): Promise<void> {
  const removed = new Map<string, StoredEdge>();
  for (const definition of storedRelations(writing)) {
    const { owner, isSymmetric, name } = definition;
    const searches =
      from.isA(owner.name) && !to.isA(owner.name) ? [{ source: ref }, ...(isSymmetric ? [{ target: ref }] : [])] : [];
    for (const search of searches)
      for (const edge of await allEdges(writing, definition, search)) removed.set(JSON.stringify(edge), edge);
    if (isSymmetric || !isTargetOf(from, definition) || isTargetOf(to, definition)) continue;
    const [incoming] = await findEdges(writing.work, definition, { target: ref, limit: 1 });
    if (incoming)
      throw Problem.ruleViolated(
        'restrict',
        `${incoming.source} has ${ref} among its ${name}, which cannot be a ${to.name}.`,
      );
  }
  const named = (await linksNaming(writing, [ref])).find(({ field }) => !to.fits(field));
  if (named)
    throw Problem.ruleViolated(
      'restrict',
      `A link of ${named.edge.source} has ${ref} as its ${named.field.name}, which cannot be a ${to.name}.`,
    );
  await recordMoves(writing.work, ref, { removed: [...removed.values()], added: [] });
}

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
