import { sql } from 'kysely';
import type { Sql } from '#database';
import { hasKey, keyIn, oneOf } from '../moment.js';
import { recordStore } from '../records/record-store.js';
import { EdgeEntity } from '../relations/edge-store.js';
import type { RelationDefinition, ResourceType } from '../resource-type.js';
import type { RowKey } from '../stores/past.js';
import type { Store } from '../stores/store.js';
import { PublishedRecordEntity, PublishedSpanEntity } from './published.entities.js';

const NOW = sql.lit(Number.MAX_SAFE_INTEGER);

const publishingAmong = (types: ResourceType[]): string[] =>
  types.filter(({ isPublishing }) => isPublishing).map(({ name }) => name);

const holdsAt = (position?: Sql): Sql =>
  position ? sql`span.position < ${position} and (span.until = 0 or span.until > ${position})` : sql`span.until = 0`;

const keyOf = (row: string): RowKey => ({
  tenant: sql.id(row, 'tenant'),
  root: sql.id(row, 'root'),
  id: sql.id(row, 'id'),
});

/** A draft's type decides whether it has versions at all, and they are deleted with it. */
function hasLiveDraft(store: Store, names: string[], key: RowKey, position?: Sql): Sql {
  return sql`exists(select from ${store.tableAt(position, key)} draft where ${hasKey('draft', store, key)}
    and draft._deleted_at is null and ${oneOf(store.sqlOf('draft', '_type'), names)} offset 0)`;
}

/** Selects a store's published versions out of its past, under a condition on the row `span`. */
export function versionsInPast(store: Store, condition: Sql, position?: Sql): Sql {
  const key = keyOf('span');
  // The key comes from the span, so that a lookup by key starts there.
  const columns = store.columnNames.map((name) => sql.id(name in key ? 'span' : 'version', name));
  return sql`select ${sql.join(columns)} from ${PublishedSpanEntity.table} span cross join lateral (
      select * from ${store.tableAt(sql`span.position`, key)} version where ${hasKey('version', store, key)} offset 0) version
    where ${holdsAt(position)} and ${store === recordStore ? sql`true` : sql`span.root = ${sql.lit(store.name)}`} and ${condition}`;
}

/** The table of some types of one store, with published versions in place of drafts. Unset if they have none. */
export function publishedTable(types: ResourceType[], position?: Sql, key?: RowKey): Sql | undefined {
  const family = types.flatMap((type) => type.family);
  const names = publishingAmong(family);
  const store = types[0]?.store;
  if (!store || names.length === 0) return undefined;

  const columns = sql.join(store.columnNames.map((name) => sql.id(name)));
  const versions =
    store === recordStore && !position
      ? sql`select ${columns} from ${PublishedRecordEntity.table} version where ${hasLiveDraft(store, names, keyOf('version'))}`
      : versionsInPast(store, hasLiveDraft(store, names, keyOf('span'), position), position);
  if (family.every(({ isPublishing, spec }) => isPublishing || spec.abstract)) return sql`lateral (${versions})`;
  return sql`lateral (${versions} union all
    select ${columns} from ${store.tableAt(position, key)} plain where not ${oneOf(sql`plain._type`, names)})`;
}

/**
 * A relation's links, each as its holder was published with. Unset if the relation's owner has no published versions.
 * The holder is a link's source, unless another is given.
 */
export function publishedEdges(
  { owner: { family } }: RelationDefinition,
  position?: Sql,
  holder: Sql = sql`published_link.source`,
): Sql | undefined {
  const names = publishingAmong(family);
  if (names.length === 0) return undefined;
  const key = keyIn(sql`published_link.tenant`, holder);
  const whenPublished = sql`(select span.position from ${PublishedSpanEntity.table} span
    where ${hasKey('span', recordStore, key)} and ${holdsAt(position)})`;
  const when =
    names.length === family.length
      ? whenPublished
      : sql`case when ${hasLiveDraft(recordStore, names, key, position)} then ${whenPublished} else ${position ?? NOW} end`;
  return sql`lateral (select published_link.* from ${EdgeEntity.table} published_link
    cross join lateral (select ${when} as position offset 0) published
    where since <= published.position and (until = 0 or until > published.position))`;
}
