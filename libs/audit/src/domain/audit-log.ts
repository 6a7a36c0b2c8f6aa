import { z } from 'zod';
import { type DataOf, defineAggregate, eventsOf, type StoredEvent } from '#event-store';

export interface AuditLogState {
  entries: number;
  sealed: boolean;
}

const event = eventsOf<AuditLogState>();

/** Another service's own trail. */
export const AuditLog = defineAggregate({
  type: 'auditLog',
  events: {
    AuditEntryRecorded: event.opening({
      summary: 'A service added an entry to its trail.',
      data: z.object({
        action: z.string(),
        subject: z.string().nullable(),
        details: z.unknown(),
        occurredAt: z.iso.datetime().nullable(),
      }),
      apply: (log) => ({ entries: (log?.entries ?? 0) + 1, sealed: false }),
    }),
    AuditLogSealed: event.change({
      summary: 'A trail was closed for good.',
      data: z.object({}),
      apply: (log) => ({ ...log, sealed: true }),
    }),
  },
});

export const ENTRY_RECORDED = 'AuditEntryRecorded' satisfies keyof typeof AuditLog.events;

type RecordedEntry = DataOf<typeof AuditLog.events.AuditEntryRecorded> & { subject: string };

/** The entry that an event records, if it does. An entry without a subject is about its log. */
export function recordedEntryOf({ type, subject, data }: StoredEvent): RecordedEntry | undefined {
  if (type !== ENTRY_RECORDED) return undefined;
  const entry = data as DataOf<typeof AuditLog.events.AuditEntryRecorded>;
  return { ...entry, subject: entry.subject ?? subject };
}
