import { sql } from 'kysely';
import {
  DeclaredRecord,
  type Edge,
  type EdgeChanges,
  edgesAt,
  type RelationDefinition,
  selectEdge,
  type StoredEdge,
} from '#catalog';
import { allOf, type Sql } from '#database';
import type { UnitOfWork } from '#event-store';

const EDGES_IN_AN_EVENT = 250;
const CHARACTERS_IN_AN_EVENT = 200_000;

export interface EdgeSearch {
  source?: string;
  target?: string;
  /** More conditions on the row `edge`. */
  where?: Sql;
  order?: Sql;
  limit?: number;
}

/** A relation's current links, whether their ends are deleted or not. */
export async function findEdges(
  work: UnitOfWork,
  { key }: RelationDefinition,
  search: EdgeSearch,
): Promise<StoredEdge[]> {
  const { source, target, where, order, limit } = search;
  return (await work.sql()).query(sql<StoredEdge>`
    select ${selectEdge('edge')} from ${edgesAt()} edge
    where ${allOf([
      sql`edge.tenant = ${work.tenant} and edge.key = ${key}`,
      source !== undefined && sql`edge.source = ${source}`,
      target !== undefined && sql`edge.target = ${target}`,
      where,
    ])} ${order ? sql`order by ${order}` : sql``} ${limit ? sql`limit ${limit}` : sql``}`);
}

export function newEdge(
  { time, actor }: UnitOfWork,
  { key }: RelationDefinition,
  source: string,
  target: string,
): Edge {
  return { key, source, target, start: '', end: null, rank: null, values: {}, createdAt: time, createdBy: actor };
}

/** The same link with some changes, ready to be added in its place. */
export function changed(
  { key, source, target, start, end, rank, values, createdAt, createdBy }: Edge,
  changes: Partial<Edge>,
): Edge {
  return { key, source, target, start, end, rank, values, createdAt, createdBy, ...changes };
}

/** Records that a link was made, changed or ended, on the stream of the record that it starts from. */
export async function recordLink(
  work: UnitOfWork,
  event: 'RecordLinked' | 'RecordUnlinked',
  { name }: RelationDefinition,
  source: string,
  to: string,
  changes: EdgeChanges,
): Promise<void> {
  (await work.open(DeclaredRecord, source)).append(event, { relation: name, to, ...changes });
}

/** Records what a command on one record does to many links. All removals come first, since a key may be used again. */
export async function recordMoves(work: UnitOfWork, ref: string, { removed, added }: EdgeChanges): Promise<void> {
  const stream = await work.open(DeclaredRecord, ref);
  const all = [...removed, ...added];
  for (let start = 0; start < all.length;) {
    // An event has a size limit, and a link's own fields may be large.
    let end = start + 1;
    for (let size = 0; end < Math.min(all.length, start + EDGES_IN_AN_EVENT); end++) {
      size += JSON.stringify(all[end - 1]).length;
      if (size + JSON.stringify(all[end]).length > CHARACTERS_IN_AN_EVENT) break;
    }
    stream.append('RecordLinksMoved', {
      removed: removed.slice(start, end),
      added: added.slice(Math.max(0, start - removed.length), Math.max(0, end - removed.length)),
    });
    start = end;
  }
}
