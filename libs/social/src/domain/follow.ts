import { z } from 'zod';
import { type Attached, hiddenEvent, IN_SIGHT, shownEvent } from '#catalog';
import { digestRef } from '#common';
import { defineAggregate, eventsOf } from '#event-store';

// Every event names both, since the stream's id does not reveal them.
const Ends = z.object({ follower: z.string(), target: z.string() });
export type FollowEnds = z.infer<typeof Ends>;

export interface FollowState extends FollowEnds, Attached {
  mutual: boolean;
}

export function followRef({ follower, target }: FollowEnds): string {
  return digestRef('follow', follower, target);
}

const event = eventsOf<FollowState>();

/** One follower and one target, so no stream grows with a target's popularity. */
export const Following = defineAggregate({
  type: 'follow',
  events: {
    FollowStarted: event.opening({
      summary: 'Someone began to follow a target.',
      data: Ends.extend({
        mutual: z.boolean(),
        movedFrom: z.string().optional().describe('The follow that this one replaces after a merge.'),
      }),
      apply: (_, { follower, target, mutual }) => ({ follower, target, mutual, ...IN_SIGHT }),
    }),
    FollowEnded: event.change({
      summary: 'A follow ended by choice, by a block or by a merge.',
      data: Ends.extend({ at: z.iso.datetime() }),
      apply: (follow, { at }) => ({ ...follow, mutual: false, deletedAt: at, hiddenWith: null }),
    }),
    FollowMutualityChanged: event.change({
      summary: 'The target began or ceased to follow back.',
      data: Ends.extend({ mutual: z.boolean() }),
      apply: (follow, { mutual }) => ({ ...follow, mutual }),
    }),
    FollowHidden: hiddenEvent<FollowState>('follow'),
    FollowShown: shownEvent<FollowState>('follow'),
  },
  rules: {
    noSelfFollow: ({ follower, target }) => follower === target && `${follower} cannot follow themselves.`,
  },
});
