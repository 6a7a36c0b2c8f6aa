import { z } from 'zod';
import { digestRef } from '#common';
import { defineAggregate, eventsOf } from '#event-store';

export const VISIBILITIES = ['public', 'friends', 'private', 'audiences'] as const;

const Setting = z.object({
  target: z.string(),
  field: z.string().describe('The name that the field had.'),
  key: z.string().describe("The field's key, which outlives a rename."),
  visibility: z.enum(VISIBILITIES),
  audiences: z.array(z.string()),
});
export type VisibilitySetting = z.infer<typeof Setting>;

export function visibilityRef({ target, key }: Pick<VisibilitySetting, 'target' | 'key'>): string {
  return digestRef('fieldVisibility', target, key);
}

/** Who sees one field of one record. It is no change of the record, so it makes no version and restarts no approval. */
export const FieldVisibility = defineAggregate({
  type: 'fieldVisibility',
  events: {
    VisibilitySet: eventsOf<VisibilitySetting>().opening({
      summary: "A record's owner chose who sees one of its fields.",
      data: Setting,
      apply: (_, setting) => setting,
    }),
  },
});
