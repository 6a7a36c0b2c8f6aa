import { AggregateStore } from '#catalog';
import { TenantEntity } from '#database';
import type { Projection } from '#event-store';
import { AuditLog, recordedEntryOf } from './domain/audit-log.js';

export const auditLogType = new AggregateStore({
  aggregate: AuditLog,
  description: "Another service's trail. Its history lists its entries.",
  fields: { entries: { kind: 'integer' }, sealed: { kind: 'boolean' } },
});

/** Finds other services' entries by the action and subject that they gave. The log's own indexes find all others. */
export const RecordedEntryEntity = new TenantEntity<{
  position: number;
  actor: string;
  action: string;
  subject: string;
}>({
  table: 'recorded_entry',
  columns: {
    position: { type: 'integer', primary: true },
    actor: { type: 'text' },
    action: { type: 'text' },
    subject: { type: 'text' },
  },
  indexes: {
    recorded_entry_by_action: { on: ['action', 'tenant', 'position'] },
    recorded_entry_by_subject: { on: ['subject', 'tenant', 'position'] },
  },
});

export const recordedEntries: Projection = {
  entities: [RecordedEntryEntity],
  project({ event }, rows) {
    const entry = recordedEntryOf(event);
    if (!entry) return;
    const { position, actor } = event;
    rows.insert(RecordedEntryEntity, { position, actor, action: entry.action, subject: entry.subject });
  },
};
