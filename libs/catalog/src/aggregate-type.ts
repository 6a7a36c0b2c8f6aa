import { isDeepStrictEqual } from 'node:util';
import { idOf } from '#common';
import type { RowBuffer } from '#database';
import { type Aggregate, type Change, isChangeOf, type StreamState } from '#event-store';
import type { Field } from './field.js';
import {
  type Past,
  type Resource,
  ResourceType,
  stampsOf,
  type StreamSource,
  type TypeDefinition,
  type Values,
} from './resource-type.js';

export type FieldChanges = Record<string, { from: unknown; to: unknown }>;

interface AggregateTypeDefinition<State> extends Omit<TypeDefinition, 'name' | 'fields'> {
  aggregate: Aggregate<State>;
  /** The properties of the state that it shows. */
  fields: Partial<Record<keyof NoInfer<State>, Field>>;
}

/** A type with one resource, and one row, for each stream of an aggregate. */
export class AggregateType<State = unknown> extends ResourceType {
  readonly aggregate: Aggregate<State>;
  private readonly storedFields: string[];

  constructor({ aggregate, fields, ...definition }: AggregateTypeDefinition<State>) {
    super({ ...definition, name: aggregate.type, fields: fields as Record<string, Field> });
    this.aggregate = aggregate;
    this.storedFields = Object.keys(fields).filter((name) => !this.field(name)?.derive);
  }

  project(change: Change, rows: RowBuffer): void {
    if (!isChangeOf(this.aggregate, change)) return;
    const row: Values = { id: idOf(change.event.subject), ...stampsOf(change.after) };
    for (const name of this.storedFields) row[name] = (change.after.state as Values)[name];
    rows.put(this.entity, row);
  }

  streamOf(id: string): string {
    return `${this.name}/${id}`;
  }

  async exists(id: string, source: StreamSource): Promise<boolean> {
    return (await source.read(this.streamOf(id))) !== undefined;
  }

  async asOf(id: string, past: Past): Promise<Resource | undefined> {
    const [stream] = await past.readAll([this.streamOf(id)]);
    return stream && this.resource(id, stream.state as Values, stampsOf(stream));
  }

  changedFields({ before, after }: Change): FieldChanges {
    const read = (stream: StreamState | undefined, name: string): unknown =>
      (stream?.state as Values | undefined)?.[name] ?? null;
    return Object.fromEntries(
      Object.keys(this.fields)
        .map((name) => [name, { from: read(before, name), to: read(after, name) }] as const)
        .filter(([, { from, to }]) => !isDeepStrictEqual(from, to)),
    );
  }
}
