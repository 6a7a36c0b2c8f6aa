import { MikroORM } from '@mikro-orm/postgresql';
import { serve } from '../shared/http.ts';
import { POOL_SIZE, settings } from '../shared/settings.ts';
import { Order, OrderCounter, OrderLine, Tally, Vote } from './entities.ts';
import { placeOrder, readFirstOrder } from './orders.ts';
import { castVote } from './votes.ts';

const orm = await MikroORM.init({
  clientUrl: settings.DATABASE_URL,
  entities: [OrderCounter, Order, OrderLine, Vote, Tally],
  // Idle connections are kept, so that no round pays for reconnecting after the other services' turns.
  pool: { min: POOL_SIZE, max: POOL_SIZE },
});
await orm.schema.create();

await serve({
  placeOrder: (command) => placeOrder(orm.em.fork(), command),
  castVote: (command) => castVote(orm.em.fork(), command),
  readFirstOrder: () => readFirstOrder(orm.em.fork()),
  readTally: (target) => orm.em.fork().findOne(Tally, { target }),
});
