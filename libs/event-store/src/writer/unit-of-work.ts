import type { Problem } from '#common';
import type { Session } from '#database';
import type { Aggregate, EventTypes } from '../aggregates/aggregate.js';
import type { Change, StreamState } from '../aggregates/stream-state.js';
import type { Stream } from './stream.js';

export type CheckScope = Pick<UnitOfWork, 'tenant' | 'today'>;

/** A test in SQL, over the read models. */
export interface Check {
  /** Checks that were put off run from the lowest rank up, since one may read what another writes. */
  readonly rank: number;
  /** Answers the refusal, if one of these resources fails. */
  run(session: Session, scope: CheckScope, refs: string[]): Promise<Problem | undefined>;
}

/** What a command may do. Its effects are kept aside, and dropped whole if its request fails. */
export interface UnitOfWork {
  readonly tenant: string;
  readonly actor: string;
  /** The request's events so far. */
  readonly changes: readonly Change[];
  /** The time that its events get. */
  readonly time: string;
  /** The date in UTC. */
  readonly today: string;
  /** The position of the last event so far. */
  readonly position: number;
  open<State, Events extends EventTypes<State>>(
    aggregate: Aggregate<State, Events>,
    ref: string,
  ): Promise<Stream<State, Events>>;
  openAll<State, Events extends EventTypes<State>>(
    aggregate: Aggregate<State, Events>,
    refs: string[],
  ): Promise<Stream<State, Events>[]>;
  /** The state of a stream of any type. */
  read(ref: string): Promise<StreamState | undefined>;
  /** Loads with one query what would otherwise take one each. */
  preload(refs: string[]): Promise<void>;
  /** Draws the next number of a sequence, from 1. */
  next(sequence: string): Promise<number>;
  /** A session whose read models show every event so far. It costs round trips that other commands do without. */
  sql(): Promise<Session>;
  /**
   * Refuses the command unless a check passes. The batch may put it off and run it once for many commands, which is
   * right only if nothing can change its result without calling `sql` first.
   */
  verifySoon(check: Check, refs: string[]): Promise<void>;
  /** Call between the steps of a long request. It lets the process do other things, and ends a request that takes too long. */
  breathe(): Promise<void>;
  /** Destroys the key of a stream that this request has changed, so that its personal values read as null for good. */
  destroyKey(ref: string): Promise<void>;

  /** Does something, and then undoes all of it. */
  rehearse<Result>(act: () => Promise<Result>): Promise<Result>;
  /** Does something, with the checks that it puts off. If that fails, it alone is undone. Attempts do not nest. */
  attempt<Result>(act: () => Promise<Result>): Promise<Result>;
  /** Call between the commands of an attempt. The database then writes their rows while the next ones are decided. */
  sendAhead(): Promise<void>;
}
