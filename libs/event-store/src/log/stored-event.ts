import { z } from 'zod';

export const StoredEvent = z.object({
  id: z.uuid(),
  position: z.int().describe("Counts the tenant's events from 1, with no gap, in commit order."),
  type: z.string(),
  schemaVersion: z.int(),
  subject: z.string().describe('The ref of its stream.'),
  version: z.int().describe('Counts its stream from 1.'),
  time: z.iso.datetime(),
  actor: z.string(),
  via: z.string().nullable().describe("The key's own actor, when the key acted for someone else."),
  correlationId: z.string(),
  causationId: z.string(),
  traceparent: z.string().nullable(),
  data: z.unknown(),
  hash: z.string().describe('Covers this event and the hash before it.'),
});

export type StoredEvent = z.infer<typeof StoredEvent>;

/** Where a request came from. Each of its events records this. */
export type Origin = Pick<StoredEvent, 'actor' | 'via' | 'correlationId' | 'causationId' | 'traceparent'> & {
  tenant: string;
};

/** The end of a tenant's log. */
export type Head = Pick<StoredEvent, 'position' | 'hash' | 'time'>;
