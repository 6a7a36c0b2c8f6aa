import { z } from 'zod';
import { defineAggregate, eventsOf } from '#event-store';

export interface TargetViewState {
  target: string;
}

/** Each view is a stream of one event, so that popularity makes no stream long. */
export const TargetView = defineAggregate({
  type: 'targetView',
  events: {
    ViewRecorded: eventsOf<TargetViewState>().opening({
      summary: 'A target was viewed.',
      data: z.object({ target: z.string() }),
      apply: (_, { target }) => ({ target }),
    }),
    ViewMoved: eventsOf<TargetViewState>().change({
      summary: 'What was viewed was merged into this target.',
      data: z.object({ target: z.string() }),
      apply: (_, { target }) => ({ target }),
    }),
  },
});
