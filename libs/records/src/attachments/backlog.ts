import { z } from 'zod';
import { defineAggregate, eventsOf, type UnitOfWork } from '#event-store';

/** No declared type can have this name. */
export const BACKLOG_REF = '_backlog/attachments';

/** So many of the longest refs fit one event. */
export const REFS_IN_AN_EVENT = 400;

export const Backlog = defineAggregate({
  type: '_backlog',
  events: {
    AttachmentsLeft: eventsOf<null>().opening({
      summary: 'Resources have more attachments than one command could hide, restore or move. A worker does the rest.',
      data: z.object({ refs: z.array(z.string()) }),
      apply: () => null,
    }),
  },
});

export async function leaveForLater(work: UnitOfWork, refs: string[]): Promise<void> {
  const backlog = await work.open(Backlog, BACKLOG_REF);
  for (let start = 0; start < refs.length; start += REFS_IN_AN_EVENT) {
    backlog.append('AttachmentsLeft', { refs: refs.slice(start, start + REFS_IN_AN_EVENT) });
  }
}
