import { STREAM_DOES_NOT_EXIST, type Event, type EventStore } from '@event-driven-io/emmett';
import { v7 as uuidv7 } from 'uuid';
import type { PlaceOrder } from '../shared/commands.ts';
import type { Acknowledgement } from '../shared/http.ts';
import { priceOrder, type PricedOrder } from '../shared/pricing.ts';

export type OrderPlaced = Event<'OrderPlaced', PricedOrder & { id: string }>;

/** Appends directly: a new id has no stream, so a command handler would only add a read that finds nothing. */
export async function placeOrder(store: EventStore, command: PlaceOrder): Promise<Acknowledgement> {
  const id = uuidv7();
  const placed: OrderPlaced = { type: 'OrderPlaced', data: { id, ...priceOrder(command, new Date()) } };
  const result = await store.appendToStream(`order-${id}`, [placed], { expectedStreamVersion: STREAM_DOES_NOT_EXIST });
  return { ref: `order/${id}`, version: Number(result.nextExpectedStreamVersion) };
}
