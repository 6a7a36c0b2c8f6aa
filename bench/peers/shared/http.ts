import Fastify from 'fastify';
import { z } from 'zod';
import { castVoteSchema, placeOrderSchema, type CastVote, type PlaceOrder } from './commands.ts';
import { settings } from './settings.ts';

export interface Acknowledgement {
  ref: string;
  version?: number;
}

export interface OrderPage {
  count: number;
  items: { id: string; total: string }[];
}

export interface VoteCounts {
  up: number;
  down: number;
}

/** What differs between the peers. The reads exist only so that the benchmark can check what was stored. */
export interface Peer {
  placeOrder(command: PlaceOrder): Promise<Acknowledgement>;
  castVote(command: CastVote): Promise<Acknowledgement>;
  readFirstOrder(): Promise<OrderPage>;
  readTally(target: string): Promise<VoteCounts | null>;
}

/** Serves a peer on Relata's routes. */
export async function serve(peer: Peer): Promise<void> {
  const app = Fastify();

  app.setErrorHandler((error, _request, reply) => {
    // Fastify's default handler takes whatever is sent on from here.
    if (!(error instanceof z.ZodError)) return reply.send(error);
    return reply.code(422).send({ code: 'invalid', errors: error.issues });
  });

  app.get('/health/ready', () => ({ status: 'ready' }));
  app.post('/v1/commands/PlaceOrder', (request) => peer.placeOrder(placeOrderSchema.parse(request.body)));
  app.post('/v1/commands/CastVote', (request) => peer.castVote(castVoteSchema.parse(request.body)));
  app.get('/v1/data/order', () => peer.readFirstOrder());
  app.get<{ Params: { target: string } }>('/v1/data/tally/:target', async (request) => {
    const { up, down } = (await peer.readTally(request.params.target)) ?? { up: 0, down: 0 };
    return { up, down, score: up - down };
  });

  await app.listen({ host: settings.HOST, port: settings.PORT });
}
