import { z } from 'zod';
import type { Catalog } from '#catalog';
import type { Change } from '#event-store';
import { recordedEntryOf } from '../domain/audit-log.js';

export const AuditEntry = z.object({
  position: z.int(),
  time: z.iso.datetime().describe('When it was recorded.'),
  occurredAt: z.iso.datetime().nullable().describe('When another service said that it happened.'),
  actor: z.string(),
  via: z.string().nullable().describe("The key's own actor, when the key acted for someone else."),
  action: z.string(),
  subject: z.string(),
  changes: z.record(z.string(), z.object({ from: z.unknown(), to: z.unknown() })),
  details: z.unknown(),
});

export type AuditEntry = z.infer<typeof AuditEntry>;

export function auditEntryOf(change: Change, catalog: Catalog): AuditEntry {
  const { position, time, actor, via, type, subject } = change.event;
  const recorded = recordedEntryOf(change.event);
  const own = { action: type, subject, details: null, occurredAt: null };
  return { position, time, actor, via, ...(recorded ?? own), changes: recorded ? {} : catalog.changedFields(change) };
}
