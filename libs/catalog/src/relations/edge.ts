import { z } from 'zod';

/**
 * One stored link, from the record that owns the relation to its target. A symmetric link is two of these. In a group
 * each member has one, whose target is the group's own id.
 */
export const Edge = z.object({
  key: z.string().describe("The relation's key."),
  source: z.string(),
  target: z.string(),
  start: z.string().describe('The first day of a period, and otherwise empty.'),
  end: z.string().nullable(),
  rank: z.string().nullable().describe('A decimal that gives its place in an ordered relation.'),
  values: z.record(z.string(), z.unknown()).describe("The link's own fields, by their keys."),
  createdAt: z.string(),
  createdBy: z.string(),
});

export type Edge = z.infer<typeof Edge>;

export const StoredEdge = Edge.extend({ since: z.int().describe('The position from which it was so.') });

export type StoredEdge = z.infer<typeof StoredEdge>;

/** A link that changes is removed and added. */
export const EdgeChanges = z.object({ removed: z.array(StoredEdge), added: z.array(Edge) });

export type EdgeChanges = z.infer<typeof EdgeChanges>;

export const LinkChange = EdgeChanges.extend({ relation: z.string(), to: z.string() });

export type LinkChange = z.infer<typeof LinkChange>;
