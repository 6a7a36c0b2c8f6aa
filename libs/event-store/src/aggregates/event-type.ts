import type { z } from 'zod';

/** Turns an event's data of one schema version into that of the next. */
export type Upcaster = (data: never) => unknown;

interface EventShape<Data> {
  summary: string;
  data: z.ZodType<Data>;
  /** The first takes version 1 to 2, and so on. The event's schema version is their number plus one. */
  upcasters?: Upcaster[];
}

export interface EventType<State = unknown, Data = unknown> extends EventShape<Data> {
  apply(state: State | undefined, data: Data): State;
}

export interface EventBuilder<State> {
  /** An event that may be the first of its stream. */
  opening<Data>(
    event: EventShape<Data> & { apply: (state: State | undefined, data: Data) => State },
  ): EventType<State, Data>;
  /** An event that changes a stream that exists. */
  change<Data>(event: EventShape<Data> & { apply: (state: State, data: Data) => State }): EventType<State, Data>;
}

/** Declares the events of an aggregate whose state is `State`. Each `apply` is pure, and returns a new state. */
export function eventsOf<State>(): EventBuilder<State> {
  return {
    opening: (event) => event,
    change: (event) => ({
      ...event,
      apply: (state, data) => {
        if (state === undefined) throw new Error(`This event cannot open a stream: ${event.summary}`);
        return event.apply(state, data);
      },
    }),
  };
}

export function schemaVersionOf({ upcasters = [] }: EventType): number {
  return upcasters.length + 1;
}
