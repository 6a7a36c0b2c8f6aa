import type { Aggregate, DataOf, EventTypes } from '#event-store';

export interface ScenarioEvent {
  subject: string;
  type: string;
  data: unknown;
}

type EventMakers<Events extends EventTypes<unknown>> = {
  [Name in keyof Events]: (data: DataOf<Events[Name]>) => ScenarioEvent;
};

/** A function for each event of an aggregate, which describes that event in the stream `subject`. */
export function eventsAt<State, Events extends EventTypes<State>>(
  { events }: Aggregate<State, Events>,
  subject: string,
): EventMakers<Events> {
  const makers = Object.keys(events).map((type) => [type, (data: unknown) => ({ subject, type, data })]);
  return Object.fromEntries(makers) as EventMakers<Events>;
}
