import type { TargetViewState } from './target-view.js';
import type { VoteState } from './vote.js';

export const NO_COUNTS = { up: 0, down: 0, score: 0, likes: 0, ratings: 0, stars: 0, views: 0 };

export type Counts = typeof NO_COUNTS;

export const COUNT_NAMES = Object.keys(NO_COUNTS) as (keyof Counts)[];

/** What one vote or view adds to its target's tally. */
export function countsOf(state: VoteState | TargetViewState | undefined): Counts {
  if (!state) return NO_COUNTS;
  if (!('voter' in state)) return { ...NO_COUNTS, views: 1 };
  const { value, liked, stars, deletedAt } = state;
  if (deletedAt) return NO_COUNTS;
  return {
    up: Number(value === 1),
    down: Number(value === -1),
    score: value ?? 0,
    likes: Number(liked),
    ratings: Number(stars !== null),
    stars: stars ?? 0,
    views: 0,
  };
}

export function difference(after: Counts, before: Counts): Counts {
  const counts = { ...after };
  for (const name of COUNT_NAMES) counts[name] -= before[name];
  return counts;
}
