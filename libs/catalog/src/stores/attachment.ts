import { z } from 'zod';
import { eventsOf, type EventType } from '#event-store';

/** The state of something that cannot be without what it is attached to, such as a comment or a vote. */
export interface Attached {
  /** When it ended, or was hidden. */
  deletedAt?: string | null;
  /** The deleted resource with which it will come back. */
  hiddenWith?: string | null;
}

export const IN_SIGHT = { deletedAt: null, hiddenWith: null } satisfies Attached;

const Hiding = z.object({ at: z.iso.datetime(), cause: z.string().describe('The resource that was deleted.') });

export function hiddenEvent<State extends Attached>(noun: string): EventType<State, z.infer<typeof Hiding>> {
  return eventsOf<State>().change({
    summary: `A ${noun} was hidden, since what it is attached to was deleted.`,
    data: Hiding,
    apply: (state, { at, cause }) => ({ ...state, deletedAt: at, hiddenWith: cause }),
  });
}

export function shownEvent<State extends Attached>(noun: string): EventType<State, object> {
  return eventsOf<State>().change({
    summary: `A ${noun} came back with what it is attached to.`,
    data: z.object({}),
    apply: (state) => ({ ...state, ...IN_SIGHT }),
  });
}
