import { defineAggregate, eventsOf, z } from 'relata';

export interface WorkshopState {
  seats: number;
  attendees: string[];
}

const event = eventsOf<WorkshopState>();

export const Workshop = defineAggregate({
  type: 'workshop',
  events: {
    WorkshopOpened: event.opening({
      summary: 'A workshop opened for booking.',
      data: z.object({ seats: z.int() }),
      apply: (_, { seats }) => ({ seats, attendees: [] }),
    }),
    SeatBooked: event.change({
      summary: 'Someone took a seat.',
      data: z.object({ attendee: z.string() }),
      apply: (workshop, { attendee }) => ({ ...workshop, attendees: [...workshop.attendees, attendee] }),
    }),
  },
  rules: {
    notOverbooked: ({ seats, attendees }) => attendees.length > seats && `all ${seats} seats are taken.`,
  },
});
