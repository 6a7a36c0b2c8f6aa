import { projections } from '@event-driven-io/emmett';
import { getPostgreSQLEventStore } from '@event-driven-io/emmett-postgresql';
import pg from 'pg';
import { serve } from '../shared/http.ts';
import { POOL_SIZE, settings } from '../shared/settings.ts';
import { ordersProjection, readFirstOrder } from './orders-projection.ts';
import { placeOrder } from './orders.ts';
import { readTally, votesProjection } from './votes-projection.ts';
import { castVote } from './votes.ts';

// Idle connections are kept, so that no round pays for reconnecting after the other services' turns.
const pool = new pg.Pool({ connectionString: settings.DATABASE_URL, max: POOL_SIZE, idleTimeoutMillis: 0 });

const store = getPostgreSQLEventStore(settings.DATABASE_URL, {
  connectionOptions: { pool },
  projections: projections.inline([ordersProjection, votesProjection]),
  schema: { autoMigration: 'None' },
});
await store.schema.migrate();

await serve({
  placeOrder: (command) => placeOrder(store, command),
  castVote: (command) => castVote(store, command),
  readFirstOrder: () => readFirstOrder(pool),
  readTally: (target) => readTally(pool, target),
});
