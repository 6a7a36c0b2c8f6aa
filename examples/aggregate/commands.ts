import { defineCommand, Handles, NewId, Ref, RefTo, z } from 'relata';
import { Workshop } from './workshop.js';

export class OpenWorkshop extends defineCommand({
  summary: 'Open a workshop for booking.',
  input: z.strictObject({ id: NewId, seats: z.int().min(1).max(500) }),
  about: ({ id }) => `workshop/${id}`,
  needs: 'create',
}) {}

@Handles(OpenWorkshop)
export class OpenWorkshopHandler {
  async execute({ input: { seats }, work, subject }: OpenWorkshop): Promise<void> {
    const workshop = await work.open(Workshop, subject);
    workshop.create('WorkshopOpened', { seats });
  }
}

export class BookSeat extends defineCommand({
  summary: 'Take a seat in a workshop.',
  input: z.strictObject({ workshop: RefTo('workshop'), attendee: Ref.nullish() }),
  about: ({ workshop }) => workshop,
  refs: ['attendee'],
  actor: 'attendee',
  needs: 'update',
}) {}

@Handles(BookSeat)
export class BookSeatHandler {
  async execute({ input, work, subject }: BookSeat): Promise<void> {
    const attendee = input.attendee ?? work.actor;
    const workshop = await work.open(Workshop, subject);
    if (!workshop.state.attendees.includes(attendee)) workshop.append('SeatBooked', { attendee });
  }
}
