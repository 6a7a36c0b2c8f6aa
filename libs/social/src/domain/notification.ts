import { z } from 'zod';
import { defineAggregate, eventsOf } from '#event-store';

export const REASONS = ['follow', 'comment', 'reply', 'mention', 'like', 'approval'] as const;

const Facts = z.object({
  recipient: z.string(),
  sender: z.string(),
  reason: z.enum(REASONS),
  subject: z.string(),
  position: z.int().describe('Of the event that it tells of.'),
  time: z.iso.datetime().describe('Of the event that it tells of.'),
});
export type NotificationFacts = z.infer<typeof Facts>;

/** A notification follows from other events, so its stream starts only when it is read. */
export const Notification = defineAggregate({
  type: 'notification',
  events: {
    NotificationRead: eventsOf<NotificationFacts>().opening({
      summary: 'A notification was marked as read.',
      data: Facts,
      apply: (_, facts) => facts,
    }),
  },
});
