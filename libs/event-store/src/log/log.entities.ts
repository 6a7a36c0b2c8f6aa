import { TenantEntity } from '#database';
import type { Head, StoredEvent } from './stored-event.js';

/** One row for each tenant. Whoever locks it is the tenant's only writer. */
export const HeadEntity = new TenantEntity<Head>({
  table: 'head',
  columns: { position: { type: 'integer' }, hash: { type: 'text' }, time: { type: 'datetime' } },
});

/** `size` is the bytes of `data`, so that a page can be cut before its data is read. */
export const EventEntity = new TenantEntity<StoredEvent & { size: number }>({
  table: 'event',
  columns: {
    position: { type: 'integer', primary: true },
    id: { type: 'text' },
    type: { type: 'text' },
    schemaVersion: { type: 'integer' },
    subject: { type: 'text' },
    version: { type: 'integer' },
    time: { type: 'datetime' },
    actor: { type: 'text' },
    via: { type: 'text', nullable: true },
    correlationId: { type: 'text' },
    causationId: { type: 'text' },
    traceparent: { type: 'text', nullable: true },
    data: { type: 'json' },
    size: { type: 'integer' },
    hash: { type: 'text' },
  },
  indexes: {
    event_by_stream: { on: ['subject', 'tenant', 'version'], unique: true },
    event_by_actor: { on: ['actor', 'tenant', 'position'] },
    event_by_type: { on: ['type', 'tenant', 'position'] },
  },
});
