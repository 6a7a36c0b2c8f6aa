import { Problem, typeOf } from '#common';
import type { Aggregate, DataOf, EventTypes } from '../aggregates/aggregate.js';
import type { StreamState } from '../aggregates/stream-state.js';

export interface StreamHost {
  current(subject: string): StreamState | undefined;
  append(aggregate: Aggregate, subject: string, type: string, data: unknown): void;
}

/** One aggregate as a command sees it. It always shows what has been appended so far. */
export class Stream<State, Events extends EventTypes<State>> {
  constructor(
    private readonly host: StreamHost,
    private readonly aggregate: Aggregate<State, Events>,
    readonly ref: string,
  ) {
    if (!aggregate.isFallback && typeOf(ref) !== aggregate.type)
      throw new Error(`${ref} is not of type ${aggregate.type}.`);
  }

  get exists(): boolean {
    return this.host.current(this.ref) !== undefined;
  }

  /** Refuses the command with `not-found` if the stream has no events. */
  get state(): State {
    const stream = this.host.current(this.ref);
    if (!stream) throw Problem.notFound(this.ref);
    return stream.state as State;
  }

  /** Appends the first event, or refuses the command with `already-exists`. */
  create<Name extends keyof Events & string>(type: Name, data: DataOf<Events[Name]>): void {
    if (this.exists) throw new Problem('already-exists', `${this.ref} exists already. Choose another id.`);
    this.append(type, data);
  }

  append<Name extends keyof Events & string>(type: Name, data: DataOf<Events[Name]>): void {
    this.host.append(this.aggregate, this.ref, type, data);
  }
}

export type StreamOf<Definition> =
  Definition extends Aggregate<infer State, infer Events> ? Stream<State, Events> : never;
