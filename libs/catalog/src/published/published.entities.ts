import { TenantEntity } from '#database';
import { feedIndexesOn, recordStore } from '../records/record-store.js';
import type { Values } from '../stores/links.js';

/**
 * When each version was the published one: after `position`, at which the draft was read, and before `until`, which is
 * 0 while it still is.
 */
export const PublishedSpanEntity = new TenantEntity<{ root: string; id: string; until: number; position: number }>({
  table: 'published_span',
  columns: {
    root: { type: 'text', primary: true },
    id: { type: 'text', primary: true },
    until: { type: 'integer', primary: true },
    position: { type: 'integer' },
  },
});

/** A copy of each record's published version. The past has them too, but only a table of their own can be indexed. */
export const PublishedRecordEntity = new TenantEntity<Values>({
  table: 'published_record',
  columns: recordStore.entity.columns,
  indexes: feedIndexesOn('published_record'),
});
