import { sql } from 'kysely';
import { type Sql, TenantEntity } from '#database';
import { type Change, isChangeOf, type Projection } from '#event-store';
import { DeclaredRecord } from '../records/record.js';
import type { EdgeChanges, StoredEdge } from './edge.js';

/** Every link there is or was. `until` is the position that ended one, and 0 for a current one. */
export const EdgeEntity = new TenantEntity<StoredEdge & { until: number }>({
  table: 'edge',
  columns: {
    source: { type: 'text', primary: true },
    key: { type: 'text', primary: true },
    until: { type: 'integer', primary: true },
    target: { type: 'text', primary: true },
    start: { type: 'text', primary: true },
    end: { type: 'text', nullable: true },
    rank: { type: 'decimal', nullable: true },
    values: { type: 'jsonb' },
    createdAt: { type: 'text' },
    createdBy: { type: 'text' },
    since: { type: 'integer' },
  },
  indexes: {
    edge_by_target: { on: ['target', 'key', 'until', 'tenant', 'source'] },
    edge_by_rank: { on: ['source', 'key', 'tenant', 'rank'], where: 'until = 0 and rank is not null' },
    edge_by_values: { on: ['values'], using: 'gin', where: `until = 0 and "values" <> '{}'::jsonb` },
  },
});

export function edgeChangesOf(change: Change): EdgeChanges | undefined {
  const data = change.event.data as Partial<EdgeChanges>;
  return isChangeOf(DeclaredRecord, change) && data.added ? (data as EdgeChanges) : undefined;
}

export const edges: Projection = {
  entities: [EdgeEntity],
  project(change, rows) {
    const { removed = [], added = [] } = edgeChangesOf(change) ?? {};
    const { position } = change.event;
    for (const edge of removed) {
      rows.remove(EdgeEntity, { ...edge, until: 0 });
      rows.insert(EdgeEntity, { ...edge, until: position });
    }
    for (const edge of added) rows.put(EdgeEntity, { ...edge, since: position, until: 0 });
  },
};

/** The links as they are, or as they were at a position. */
export function edgesAt(position?: Sql): Sql {
  const { table } = EdgeEntity;
  if (!position) return sql`(select * from ${table} where until = 0)`;
  return sql`lateral (select * from ${table} where until = 0 and since <= ${position}
    union all select * from ${table} where until > ${position} and since <= ${position})`;
}

/** A select list that gives a `StoredEdge`. */
export function selectEdge(edge: string): Sql {
  const plain = ['key', 'source', 'target', 'start', 'end', 'rank', 'values'].map((name) => sql.id(edge, name));
  return sql`${sql.join(plain)}, ${sql.id(edge, 'created_at')} as "createdAt", ${sql.id(edge, 'created_by')} as "createdBy",
    ${sql.id(edge, 'since')}::float8`;
}

/** The condition that one of a link's own ref fields names a target. */
export function hasLinkValue(edge: string, key: string, target: Sql): Sql {
  const values = sql.id(edge, 'values');
  return sql`${values} <> '{}'::jsonb and ${values} @> jsonb_build_object(${sql.lit(key)}, ${target}::text)`;
}
