import assert from 'node:assert/strict';
import { test } from 'node:test';
import { eventsAt, scenariosOf, startTestServer } from 'relata/testing';
import { BookSeat } from './commands.js';
import { Workshop } from './workshop.js';
import { WorkshopsModule } from './workshops.module.js';

test('a seat goes to the actor', async () => {
  const { given } = scenariosOf(WorkshopsModule, { actor: 'user/ada' });
  const { WorkshopOpened, SeatBooked } = eventsAt(Workshop, 'workshop/pottery');
  await given(WorkshopOpened({ seats: 1 }))
    .when(BookSeat, { workshop: 'workshop/pottery' })
    .thenEvents(SeatBooked({ attendee: 'user/ada' }));
});

test('a review is of a workshop', async () => {
  await using server = await startTestServer({ modules: [WorkshopsModule], databaseUrl: process.env.TEST_POSTGRES });
  const review = { fields: { of: { kind: 'ref', to: 'workshop', required: true } } };
  const { client, make } = await server.newTenant({ model: { types: { review } } });
  const { ref } = await client.send('OpenWorkshop', { seats: 1 });
  assert.equal((await make('review')).of, ref);
});
