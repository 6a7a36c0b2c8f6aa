import { Injectable } from '@nestjs/common';
import { byUniqueName, ExtensionPoint, Extensions, typeOf } from '#common';
import type { StoredEvent } from '../log/stored-event.js';
import type { Aggregate } from './aggregate.js';
import { schemaVersionOf } from './event-type.js';
import { eventTypeIn } from './stream-state.js';

export const AGGREGATES = new ExtensionPoint<Aggregate>('aggregates');

@Injectable()
export class AggregateRegistry {
  readonly all: Aggregate[];
  private readonly byType: Map<string, Aggregate>;
  private readonly fallback?: Aggregate;

  constructor(extensions: Extensions) {
    this.all = extensions.of(AGGREGATES);
    this.byType = byUniqueName('aggregate', this.all, ({ type }) => type);
    this.fallback = this.all.find(({ isFallback }) => isFallback);
    // Consumers tell events apart by name alone.
    const eventNames = this.all.flatMap(({ events }) => Object.keys(events));
    byUniqueName('event', eventNames, (name) => name);
  }

  of(subject: string): Aggregate {
    const aggregate = this.byType.get(typeOf(subject)) ?? this.fallback;
    if (!aggregate) throw new Error(`No aggregate of type ${typeOf(subject)} is registered.`);
    return aggregate;
  }

  /** Brings an event to its current schema version. Every reader of the log passes through here. */
  upcast<Event extends Pick<StoredEvent, 'subject' | 'type' | 'schemaVersion' | 'data'>>(event: Event): Event {
    const eventType = eventTypeIn(this.of(event.subject), event.type);
    const schemaVersion = schemaVersionOf(eventType);
    if (event.schemaVersion === schemaVersion) return event;
    if (event.schemaVersion > schemaVersion) {
      throw new Error(`${event.type} version ${event.schemaVersion} was written by a newer release. Upgrade this one.`);
    }
    const steps = (eventType.upcasters ?? []).slice(event.schemaVersion - 1);
    return { ...event, schemaVersion, data: steps.reduce<unknown>((data, step) => step(data as never), event.data) };
  }
}
