import { z } from 'zod';
import { type Attached, hiddenEvent, IN_SIGHT, shownEvent } from '#catalog';
import { digestRef } from '#common';
import { defineAggregate, eventsOf } from '#event-store';

const Ends = z.object({ blocker: z.string(), target: z.string() });
export type BlockEnds = z.infer<typeof Ends>;

export type BlockState = BlockEnds & Attached;

export function blockRef({ blocker, target }: BlockEnds): string {
  return digestRef('followBlock', blocker, target);
}

const event = eventsOf<BlockState>();

/** The type is not `block`, which is a likely name in a model. */
export const Blocking = defineAggregate({
  type: 'followBlock',
  events: {
    BlockStarted: event.opening({
      summary: 'Someone blocked a target.',
      data: Ends,
      apply: (_, { blocker, target }) => ({ blocker, target, ...IN_SIGHT }),
    }),
    BlockEnded: event.change({
      summary: 'A block was lifted, or moved by a merge.',
      data: Ends.extend({ at: z.iso.datetime() }),
      apply: (block, { at }) => ({ ...block, deletedAt: at, hiddenWith: null }),
    }),
    BlockHidden: hiddenEvent<BlockState>('block'),
    BlockShown: shownEvent<BlockState>('block'),
  },
  rules: {
    noSelfBlock: ({ blocker, target }) => blocker === target && `${blocker} cannot block themselves.`,
  },
});
