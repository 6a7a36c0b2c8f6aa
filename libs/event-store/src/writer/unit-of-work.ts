import type { Aggregate, EventTypes } from '../aggregates/aggregate.js';
import type { StreamState } from '../aggregates/stream-state.js';
import type { Stream } from './stream.js';

/** What a command may do. Its effects are kept aside, and dropped whole if its request fails. */
export interface UnitOfWork {
  readonly actor: string;
  /** The date in UTC. */
  readonly today: string;
  /** The position of the last event so far. */
  readonly position: number;
  open<State, Events extends EventTypes<State>>(
    aggregate: Aggregate<State, Events>,
    ref: string,
  ): Promise<Stream<State, Events>>;
  /** Loads with one query what would otherwise take one each. */
  openAll<State, Events extends EventTypes<State>>(
    aggregate: Aggregate<State, Events>,
    refs: string[],
  ): Promise<Stream<State, Events>[]>;
  /** The state of a stream of any type. */
  read(ref: string): Promise<StreamState | undefined>;
  /** Draws the next number of a sequence, from 1. */
  next(sequence: string): Promise<number>;
}
