import { randomUUID } from 'node:crypto';
import { Problem } from '#common';
import type { Aggregate, EventTypes } from '../aggregates/aggregate.js';
import { schemaVersionOf } from '../aggregates/event-type.js';
import { type Change, eventTypeIn, evolve, type StreamState } from '../aggregates/stream-state.js';
import { canonicalJson, chainHash } from '../log/hash-chain.js';
import type { Head, Origin } from '../log/stored-event.js';
import type { BatchState } from './batch-state.js';
import { Stream, type StreamHost } from './stream.js';
import type { UnitOfWork } from './unit-of-work.js';

/** With its key and headers, an event of this size still fits Kafka's default limit of 1 MiB. */
const MAX_EVENT_BYTES = 1_000_000;
const MAX_EVENTS_PER_JOB = 50_000;

export interface SizedChange extends Change {
  size: number;
}

export class PendingWork implements UnitOfWork, StreamHost {
  readonly changes: SizedChange[] = [];
  readonly drawn = new Map<string, number>();
  private readonly changed = new Map<string, StreamState>();

  constructor(
    private readonly batch: BatchState,
    private readonly origin: Origin,
  ) {}

  get actor(): string {
    return this.origin.actor;
  }

  get today(): string {
    return this.batch.time.slice(0, 10);
  }

  get position(): number {
    return this.head.position;
  }

  async open<State, Events extends EventTypes<State>>(
    aggregate: Aggregate<State, Events>,
    ref: string,
  ): Promise<Stream<State, Events>> {
    await this.read(ref);
    return new Stream(this, aggregate, ref);
  }

  async openAll<State, Events extends EventTypes<State>>(
    aggregate: Aggregate<State, Events>,
    refs: string[],
  ): Promise<Stream<State, Events>[]> {
    await this.batch.load([{ streams: refs }]);
    return refs.map((ref) => new Stream(this, aggregate, ref));
  }

  async read(ref: string): Promise<StreamState | undefined> {
    if (!this.batch.streams.has(ref)) await this.batch.load([{ streams: [ref] }]);
    return this.current(ref);
  }

  async next(sequence: string): Promise<number> {
    if (!this.batch.sequences.has(sequence)) await this.batch.load([{ sequences: [sequence] }]);
    const number = (this.drawn.get(sequence) ?? this.batch.sequences.get(sequence) ?? 0) + 1;
    this.drawn.set(sequence, number);
    return number;
  }

  current(subject: string): StreamState | undefined {
    return this.changed.get(subject) ?? this.batch.streams.get(subject);
  }

  append(aggregate: Aggregate, subject: string, type: string, data: unknown): void {
    const canonicalData = canonicalJson(data);
    const size = Buffer.byteLength(canonicalData);
    this.checkLimits(type, size);

    const { tenant, actor, via, correlationId, causationId, traceparent } = this.origin;
    const before = this.current(subject);
    const event = {
      id: randomUUID(),
      position: this.position + 1,
      type,
      schemaVersion: schemaVersionOf(eventTypeIn(aggregate, type)),
      subject,
      version: (before?.version ?? 0) + 1,
      time: this.batch.time,
      actor,
      via,
      correlationId,
      causationId,
      traceparent,
      // Folding what a replay will read keeps the live state equal to the rebuilt one.
      data: JSON.parse(canonicalData) as unknown,
      hash: '',
    };
    event.hash = chainHash(this.head.hash, tenant, event, canonicalData);

    const after = evolve(aggregate, before, event);
    for (const [rule, check] of Object.entries(aggregate.rules ?? {})) {
      const breach = check(after.state);
      if (breach) throw Problem.ruleViolated(rule, `${subject}: ${breach}`);
    }
    this.changed.set(subject, after);
    this.changes.push({ aggregate, event, before, after, size });
  }

  private get head(): Head {
    return this.changes.at(-1)?.event ?? this.batch.head;
  }

  private checkLimits(type: string, size: number): void {
    if (size > MAX_EVENT_BYTES) {
      const detail = `The event ${type} would hold ${size} bytes, and Kafka takes ${MAX_EVENT_BYTES}. Send less at once.`;
      throw new Problem('too-large', detail);
    }
    if (this.changes.length >= MAX_EVENTS_PER_JOB) {
      throw new Problem('too-large', `A request may cause ${MAX_EVENTS_PER_JOB} events. Split it.`);
    }
  }
}
