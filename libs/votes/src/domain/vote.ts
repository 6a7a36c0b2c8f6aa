import { hash } from 'node:crypto';
import { z } from 'zod';
import { defineAggregate, eventsOf } from '#event-store';

export const VoteValue = z.literal([1, -1], 'must be 1 or -1');
export const Stars = z.int().min(1).max(5);

// Every event names both, since the stream's id does not reveal them.
const Opinion = z.object({ target: z.string(), voter: z.string() });

export type Opinion = z.infer<typeof Opinion>;

export interface VoteState extends Opinion {
  value: 1 | -1 | null;
  liked: boolean;
  stars: number | null;
}

export function noOpinion({ target, voter }: Opinion): VoteState {
  return { target, voter, value: null, liked: false, stars: null };
}

export function voteRef({ target, voter }: Opinion): string {
  return `vote/${hash('sha256', `${target}\n${voter}`).slice(0, 32)}`;
}

const event = eventsOf<VoteState>();

/** One voter's opinion of one target, so no stream grows with a target's popularity. */
export const Vote = defineAggregate({
  type: 'vote',
  events: {
    VoteCast: event.opening({
      summary: 'A voter voted a target up or down, replacing any earlier vote.',
      data: Opinion.extend({ value: VoteValue }),
      apply: (vote, cast) => ({ ...(vote ?? noOpinion(cast)), value: cast.value }),
    }),
    VoteRetracted: event.change({
      summary: 'A voter took a vote back.',
      data: Opinion,
      apply: (vote) => ({ ...vote, value: null }),
    }),
    TargetLiked: event.opening({
      summary: 'A voter liked a target.',
      data: Opinion,
      apply: (vote, opinion) => ({ ...(vote ?? noOpinion(opinion)), liked: true }),
    }),
    TargetUnliked: event.change({
      summary: 'A voter took a like back.',
      data: Opinion,
      apply: (vote) => ({ ...vote, liked: false }),
    }),
    TargetRated: event.opening({
      summary: 'A voter rated a target, replacing any earlier rating.',
      data: Opinion.extend({ stars: Stars }),
      apply: (vote, rating) => ({ ...(vote ?? noOpinion(rating)), stars: rating.stars }),
    }),
  },
});
