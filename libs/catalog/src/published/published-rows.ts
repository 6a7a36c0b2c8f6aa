import { sql } from 'kysely';
import { columnName, type Sql } from '#database';
import { hasKey, keyIn, oneOf } from '../moment.js';
import { recordStore } from '../records/record-store.js';
import { EdgeEntity } from '../relations/edge-store.js';
import type { RelationDefinition, ResourceType } from '../resource-type.js';
import type { RowKey } from '../stores/past.js';
import type { Store } from '../stores/store.js';
import { PublishedRecordEntity, PublishedSpanEntity } from './published.entities.js';

const NOW = sql.lit(Number.MAX_SAFE_INTEGER);

/** The types with publishing in some types' hierarchies, since a draft may have been converted to any of them. */
function publishingAround(types: ResourceType[]): string[] {
  const tops = types.map((type) => type.lineage.find(({ name }) => name === type.root) ?? type);
  return tops.flatMap(({ family }) => family.filter(({ isPublishing }) => isPublishing).map(({ name }) => name));
}

const columnsOf = ({ columnNames }: Store): Sql => sql.join(columnNames.map((name) => sql.id(name)));

const holdsAt = (position?: Sql): Sql =>
  position ? sql`span.position < ${position} and (span.until = 0 or span.until > ${position})` : sql`span.until = 0`;

const keyOf = (row: string): RowKey => ({
  tenant: sql.id(row, 'tenant'),
  root: sql.id(row, 'root'),
  id: sql.id(row, 'id'),
});

/** A draft's type decides whether it has versions at all, and they are deleted with it. */
function hasLiveDraft(names: string[], key: RowKey, position?: Sql): Sql {
  return sql`exists(select from ${recordStore.tableAt(position, key)} draft where ${hasKey('draft', recordStore, key)}
    and draft._deleted_at is null and ${oneOf(sql`draft._type`, names)} offset 0)`;
}

/** Selects a store's published versions out of its past, under a condition on the row `span`. */
export function versionsInPast(store: Store, condition: Sql, position?: Sql): Sql {
  const key = keyOf('span');
  // The key comes from the span, so that a lookup by key starts there.
  const columns = store.columnNames.map((name) => sql.id(name in key ? 'span' : 'version', name));
  return sql`select ${sql.join(columns)} from ${PublishedSpanEntity.table} span cross join lateral (
      select * from ${store.tableAt(sql`span.position`, key)} version where ${hasKey('version', store, key)} offset 0) version
    where ${holdsAt(position)} and ${condition}`;
}

/** The refs that say where a coded resource belongs. Only a merge changes them, so all its versions share them. */
export function placingFieldsOf({ definition }: Store): string[] {
  return Object.entries(definition.fields).flatMap(([name, { kind, multiple }]) =>
    kind === 'ref' && !multiple ? name : [],
  );
}

function recordVersions(names: string[], position?: Sql): Sql {
  if (position) return versionsInPast(recordStore, hasLiveDraft(names, keyOf('span'), position), position);
  return sql`select ${columnsOf(recordStore)} from ${PublishedRecordEntity.table} version where ${hasLiveDraft(names, keyOf('version'))}`;
}

/** Starts from the drafts, whose indexes serve all that their versions share with them. */
function codedVersions(store: Store, position?: Sql, key?: RowKey): Sql {
  const shared = ['tenant', 'id', '_createdAt', '_createdPosition', ...placingFieldsOf(store)].map(columnName);
  const columns = store.columnNames.map((name) => sql.id(shared.includes(name) ? 'draft' : 'version', name));
  const isOwn = hasKey('span', recordStore, { ...keyOf('draft'), root: sql.lit(store.name) });
  return sql`select ${sql.join(columns)} from ${store.tableAt(position, key)} draft
    cross join lateral (${versionsInPast(store, isOwn, position)} offset 0) version
    where draft._deleted_at is null ${key ? sql`` : sql`and draft._version > 0`}`;
}

/** The table of some types of one store, with published versions in place of drafts. Unset if they have none. */
export function publishedTable(types: ResourceType[], position?: Sql, key?: RowKey): Sql | undefined {
  const family = types.flatMap((type) => type.family);
  const store = types[0]?.store;
  if (!store || !types.some(({ mayPublish }) => mayPublish)) return undefined;
  if (store !== recordStore) return sql`lateral (${codedVersions(store, position, key)})`;

  const names = publishingAround(types);
  const versions = recordVersions(names, position);
  if (family.every(({ isPublishing, spec }) => isPublishing || spec.abstract)) return sql`lateral (${versions})`;
  return sql`lateral (${versions} union all
    select ${columnsOf(store)} from ${store.tableAt(position, key)} plain where not ${oneOf(sql`plain._type`, names)})`;
}

/**
 * A relation's links, each as its holder was published with. Unset if the relation's owner has no published versions.
 * The holder is a link's source, unless another is given.
 */
export function publishedEdges(
  { owner }: RelationDefinition,
  position?: Sql,
  holder: Sql = sql`published_link.source`,
): Sql | undefined {
  if (!owner.mayPublish) return undefined;
  const key = keyIn(sql`published_link.tenant`, holder);
  const whenPublished = sql`(select span.position from ${PublishedSpanEntity.table} span
    where ${hasKey('span', recordStore, key)} and ${holdsAt(position)})`;
  const when = owner.family.every(({ isPublishing }) => isPublishing)
    ? whenPublished
    : sql`case when ${hasLiveDraft(publishingAround([owner]), key, position)} then ${whenPublished} else ${position ?? NOW} end`;
  return sql`lateral (select published_link.* from ${EdgeEntity.table} published_link
    cross join lateral (select ${when} as position offset 0) published
    where since <= published.position and (until = 0 or until > published.position))`;
}
