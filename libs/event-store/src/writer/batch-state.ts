import type { Session } from '#database';
import type { StreamReader } from '../aggregates/stream-reader.js';
import type { StreamState } from '../aggregates/stream-state.js';
import type { Head } from '../log/stored-event.js';
import { loadSequences } from '../projections/sequences.js';
import type { Reads } from './job.js';
import type { TenantCache } from './state-cache.js';
import type { PendingWork } from './unit-of-work.js';

export interface BatchSources {
  tenant: string;
  session: Session;
  reader: StreamReader;
  cache: TenantCache;
}

/** A tenant as one transaction sees it: what is stored, with the jobs accepted so far on top. */
export class BatchState {
  /** The time of this batch's events. It never falls behind the log's, whichever clock wrote that. */
  readonly time: string;
  private readonly streams = new Map<string, StreamState | undefined>();
  private readonly sequences = new Map<string, number>();

  constructor(
    private readonly sources: BatchSources,
    public head: Head,
    now: Date,
  ) {
    this.time = new Date(Math.max(now.getTime(), Date.parse(head.time))).toISOString();
  }

  hasStream(subject: string): boolean {
    return this.streams.has(subject);
  }

  stream(subject: string): StreamState | undefined {
    return this.streams.get(subject);
  }

  hasSequence(name: string): boolean {
    return this.sequences.has(name);
  }

  lastOf(name: string): number {
    return this.sequences.get(name) ?? 0;
  }

  async load(reads: Reads[]): Promise<void> {
    await this.loadStreams(reads.flatMap(({ streams = [] }) => streams));
    await this.loadSequences(reads.flatMap(({ sequences = [] }) => sequences));
  }

  accept({ changes, drawn }: PendingWork): void {
    for (const { event, after } of changes) {
      this.streams.set(event.subject, after);
      this.head = event;
    }
    for (const [name, last] of drawn) this.sequences.set(name, last);
  }

  /** Call only after the commit, so that a rolled-back batch leaves nothing behind. */
  remember(): void {
    this.sources.cache.advance(this.head, this.streams, this.sequences);
  }

  private async loadStreams(subjects: string[]): Promise<void> {
    const { tenant, session, reader, cache } = this.sources;
    const missing = takeCached(subjects, this.streams, (subject) => cache.stream(subject));
    const requests = missing.map((subject) => ({ subject }));
    const loaded = await reader.load(session, tenant, requests);
    missing.forEach((subject, index) => this.streams.set(subject, loaded[index]));
  }

  private async loadSequences(names: string[]): Promise<void> {
    const { tenant, session, cache } = this.sources;
    const missing = takeCached(names, this.sequences, (name) => cache.sequence(name));
    if (missing.length === 0) return;
    const stored = await loadSequences(session, tenant, missing);
    for (const name of missing) this.sequences.set(name, 0);
    for (const { name, last } of stored) this.sequences.set(name, last);
  }
}

/** Fills `known` from the cache, and answers the keys that neither has. */
function takeCached<Value>(
  keys: string[],
  known: Map<string, Value>,
  cached: (key: string) => NoInfer<Value> | undefined,
): string[] {
  const missing: string[] = [];
  for (const key of new Set(keys)) {
    if (known.has(key)) continue;
    const value = cached(key);
    if (value === undefined) missing.push(key);
    else known.set(key, value);
  }
  return missing;
}
