import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import { isoTime, type Session } from '#database';
import { EventEntity } from '../log/log.entities.js';
import { type SealKey, SealKeyEntity, unseal } from '../log/sealing.js';
import type { StoredEvent } from '../log/stored-event.js';
import { stateVersionOf } from './aggregate.js';
import { AggregateRegistry } from './aggregate-registry.js';
import { SnapshotEntity } from './snapshots.js';
import { type Change, evolve, type StreamState } from './stream-state.js';

/** A stream, and optionally the last version or position to fold. */
export type StreamRequest = Pick<StoredEvent, 'subject'> & Partial<Pick<StoredEvent, 'version' | 'position'>>;

type LoadedEvent = Pick<
  StoredEvent,
  'subject' | 'type' | 'schemaVersion' | 'data' | 'version' | 'position' | 'time' | 'actor'
>;

interface LoadedStream {
  index: number;
  snapshot: StreamState | null;
  events: LoadedEvent[] | null;
  sealKey: SealKey | null;
}

@Injectable()
export class StreamReader {
  constructor(private readonly aggregates: AggregateRegistry) {}

  /** Folds any number of streams with one query, each from its nearest snapshot. Answers in the order asked. */
  async load(session: Session, tenant: string, requests: StreamRequest[]): Promise<(StreamState | undefined)[]> {
    const streams = requests.map((): StreamState | undefined => undefined);
    if (requests.length === 0) return streams;
    for (const { index, snapshot, events, sealKey } of await this.select(session, tenant, requests)) {
      const stream = (events ?? []).reduce((before, event) => {
        const aggregate = this.aggregates.of(event.subject);
        unseal(aggregate, event, sealKey);
        return evolve(aggregate, before, this.aggregates.upcast(event));
      }, snapshot ?? undefined);
      streams[index] = stream && sealKey ? { ...stream, sealKey } : stream;
    }
    return streams;
  }

  /** Gives each event its stream's state before and after. Events come in position order, and may have gaps. */
  async changesOf(session: Session, tenant: string, events: StoredEvent[]): Promise<Change[]> {
    const lastVersions = new Map<string, number>();
    const afterGaps = events.filter(({ subject, version }) => {
      const last = lastVersions.get(subject) ?? 0;
      lastVersions.set(subject, version);
      return version !== last + 1;
    });
    const requests = afterGaps.map(({ subject, version }) => ({ subject, version: version - 1 }));
    const loaded = await this.load(session, tenant, requests);
    const loadedBefore = new Map(afterGaps.map((event, index) => [event, loaded[index]]));

    const latest = new Map<string, StreamState>();
    return events.map((event) => {
      const aggregate = this.aggregates.of(event.subject);
      const before = loadedBefore.get(event) ?? latest.get(event.subject);
      const after = evolve(aggregate, before, event);
      latest.set(event.subject, after);
      return { aggregate, event, before, after };
    });
  }

  private select(session: Session, tenant: string, requests: StreamRequest[]): Promise<LoadedStream[]> {
    const subjects = requests.map(({ subject }) => subject);
    const versions = requests.map(({ version }) => version ?? Number.MAX_SAFE_INTEGER);
    const positions = requests.map(({ position }) => position ?? Number.MAX_SAFE_INTEGER);
    const stateVersions = subjects.map((subject) => stateVersionOf(this.aggregates.of(subject)));
    // `position + 0` keeps the planner on the stream's index: the primary key would scan the tenant's whole log.
    return session.query(sql<LoadedStream>`
      select (wanted.ordinality - 1)::int as index, snapshot.stream as snapshot, tail.events,
             (select json_build_object('key', key, 'since', since) from ${SealKeyEntity.table}
              where tenant = ${tenant} and subject = wanted.subject) as "sealKey"
      from unnest(${subjects}::text[], ${versions}::bigint[], ${positions}::bigint[], ${stateVersions}::bigint[])
        with ordinality as wanted(subject, version, position, state_version)
      left join lateral (
        select version, stream from ${SnapshotEntity.table}
        where tenant = ${tenant} and subject = wanted.subject and version <= wanted.version
          and position <= wanted.position and state_version = wanted.state_version
        order by version desc limit 1
      ) snapshot on true
      cross join lateral (
        select json_agg(event) as events from (
          select subject, type, schema_version as "schemaVersion", data, version, position,
                 ${isoTime(sql`time`)} as time, actor
          from ${EventEntity.table}
          where tenant = ${tenant} and subject = wanted.subject and version <= wanted.version
            and version > coalesce(snapshot.version, 0) and position + 0 <= wanted.position
          order by version
        ) event
      ) tail
      where snapshot.version is not null or tail.events is not null`);
  }
}
