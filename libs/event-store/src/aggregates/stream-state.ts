import type { SealKey } from '../log/sealing.js';
import type { StoredEvent } from '../log/stored-event.js';
import type { Aggregate } from './aggregate.js';
import type { EventType } from './event-type.js';

/** A stream folded up to some version. A stream without events has none. */
export interface StreamState<State = unknown> {
  state: State;
  version: number;
  createdPosition: number;
  createdAt: string;
  createdBy: string;
  updatedAt: string;
  updatedBy: string;
  /** Seals its personal values, if it has had any. */
  sealKey?: SealKey;
}

/** An event, with its stream on either side of it. */
export interface Change<State = unknown> {
  aggregate: Aggregate<State>;
  event: StoredEvent;
  before: StreamState<State> | undefined;
  after: StreamState<State>;
}

export function eventTypeIn<State>({ type, events }: Aggregate<State>, name: string): EventType<State> {
  const eventType = events[name];
  if (!eventType)
    throw new Error(
      `The aggregate ${type} has no event ${name}. A newer release may have written it, or a module that RELATA_MODULES lacks.`,
    );
  return eventType;
}

export function evolve<State>(
  aggregate: Aggregate<State>,
  before: StreamState<State> | undefined,
  {
    type,
    data,
    version,
    position,
    time,
    actor,
  }: Pick<StoredEvent, 'type' | 'data' | 'version' | 'position' | 'time' | 'actor'>,
): StreamState<State> {
  return {
    state: eventTypeIn(aggregate, type).apply(before?.state, data),
    version,
    createdPosition: before?.createdPosition ?? position,
    createdAt: before?.createdAt ?? time,
    createdBy: before?.createdBy ?? actor,
    updatedAt: time,
    updatedBy: actor,
    sealKey: before?.sealKey,
  };
}
