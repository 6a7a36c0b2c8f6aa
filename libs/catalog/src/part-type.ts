import { sql } from 'kysely';
import { z } from 'zod';
import { idOf } from '#common';
import { columnName, SCHEMA, type RowBuffer } from '#database';
import { type Aggregate, type Change, isChangeOf, type StreamState } from '#event-store';
import { type Field, type Fields, objectSchemaOf } from './field.js';
import {
  type Past,
  type Resource,
  ResourceType,
  STAMP_FIELDS,
  type Stamps,
  stampsOf,
  type StreamSource,
  type TypeDefinition,
  type Values,
} from './resource-type.js';

interface PartTypeDefinition<State, Part> extends Omit<TypeDefinition, 'fields' | 'indexes'> {
  owner: Aggregate<State>;
  partsOf: (state: NoInfer<State>) => readonly Part[];
  /** The field that numbers a part within its owner. */
  numberedBy: keyof NoInfer<Part> & string;
  fields: Record<keyof NoInfer<Part>, Field>;
}

/** A part has no stream of its own, so it shows its owner's stamps. */
function stampsOfOwner(ownerType: string): Record<keyof Stamps, Field> {
  const fromOwner = (name: string, field: Field): Field => ({
    ...field,
    derive: (row) => sql`(
      select ${sql.id('owner', columnName(name))} from ${sql.id(SCHEMA, columnName(ownerType))} owner
      where owner.tenant = ${sql.id(row, 'tenant')}
        and owner.id = substr(${sql.id(row, columnName(ownerType))}, ${sql.lit(ownerType.length + 2)}))`,
  });
  const stamps = Object.entries(STAMP_FIELDS).map(([name, field]) => [name, fromOwner(name, field)]);
  return Object.fromEntries(stamps) as Record<keyof Stamps, Field>;
}

/** A type for the numbered parts of an aggregate, such as an order's lines. A part's id is `{owner's id}/{number}`. */
export class PartType<State, Part extends object> extends ResourceType {
  constructor(private readonly definition: PartTypeDefinition<State, Part>) {
    const { name, description, owner, fields } = definition;
    super(
      {
        name,
        description,
        fields: { [owner.type]: { kind: 'ref', to: owner.type }, ...(fields as Fields) },
        indexes: { [`${columnName(name)}_by_owner`]: { on: [owner.type, 'tenant'] } },
      },
      { stamps: stampsOfOwner(owner.type) },
    );
  }

  /** The field that shows an owner's parts inside it. */
  asList(): Field {
    const { owner, numberedBy, fields } = this.definition;
    return {
      kind: 'json',
      shape: z.array(objectSchemaOf(fields)),
      derive: (row) => sql`(
        select coalesce(json_agg(parts order by ${sql.id('parts', numberedBy)}), '[]') from (
          select ${this.select('part', fields)} from ${this.entity.table} part
          where part.tenant = ${sql.id(row, 'tenant')}
            and ${this.sqlOf('part', owner.type)} = ${sql.lit(`${owner.type}/`)} || ${sql.id(row, 'id')}
        ) parts)`,
    };
  }

  project(change: Change, rows: RowBuffer): void {
    const { owner, partsOf } = this.definition;
    if (!isChangeOf(owner, change)) return;
    const { subject } = change.event;
    const before = change.before ? partsOf(change.before.state) : [];
    const after = partsOf(change.after.state);
    if (before === after) return;

    // Folds keep the parts that they do not change, so identity tells what to write.
    const gone = new Set(before);
    const added = after.filter((part) => !gone.delete(part));
    for (const part of gone) rows.remove(this.entity, { id: this.idOf(subject, part) });
    for (const part of added) rows.put(this.entity, { id: this.idOf(subject, part), [owner.type]: subject, ...part });
  }

  streamOf(id: string): string {
    return `${this.definition.owner.type}/${id.slice(0, Math.max(0, id.lastIndexOf('/')))}`;
  }

  async exists(id: string, source: StreamSource): Promise<boolean> {
    return this.find(id, await source.read(this.streamOf(id))) !== undefined;
  }

  async asOf(id: string, past: Past): Promise<Resource | undefined> {
    const subject = this.streamOf(id);
    const [stream] = await past.readAll([subject]);
    const part = this.find(id, stream);
    return (
      stream &&
      part &&
      this.resource(id, { [this.definition.owner.type]: subject, ...(part as Values) }, stampsOf(stream))
    );
  }

  private find(id: string, stream: StreamState | undefined): Part | undefined {
    const subject = this.streamOf(id);
    return stream && this.definition.partsOf(stream.state as State).find((part) => this.idOf(subject, part) === id);
  }

  private idOf(subject: string, part: Part): string {
    return `${idOf(subject)}/${String(part[this.definition.numberedBy])}`;
  }
}
