import { z } from 'zod';
import { defineAggregate, eventsOf } from '#event-store';

export interface AudienceState {
  owner: string;
  members: string[];
}

export const Audience = defineAggregate({
  type: 'audience',
  events: {
    AudienceSet: eventsOf<AudienceState>().opening({
      summary: 'A named list of people was made, or its members were replaced.',
      data: z.object({ owner: z.string(), members: z.array(z.string()) }),
      apply: (_, audience) => audience,
    }),
  },
});
