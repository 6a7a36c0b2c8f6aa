import { sql } from 'kysely';
import { z } from 'zod';
import { idOf } from '#common';
import { columnName, SCHEMA } from '#database';
import { type Aggregate, type Change, isChangeOf, type StreamState } from '#event-store';
import { type Field, type Fields, objectSchemaOf } from '../field.js';
import type { Revision, Values } from './links.js';
import { type Row, STAMP_FIELDS, stampsOf, Store, type StoreDefinition } from './store.js';

interface PartStoreDefinition<State, Part> extends Omit<StoreDefinition, 'fields'> {
  owner: Aggregate<State>;
  /** The owner's name for its parts. */
  listedAs: string;
  partsOf: (state: NoInfer<State>) => readonly Part[];
  /** The field that numbers a part within its owner. */
  numberedBy: keyof NoInfer<Part> & string;
  fields: Record<keyof NoInfer<Part>, Field>;
}

/** A part has no stream of its own, so it shows its owner's stamps. */
function stampsOfOwner(ownerType: string): Fields {
  const fromOwner = (name: string, field: Field): Field => ({
    ...field,
    derive: (row) => sql`(
      select ${sql.id('owner', columnName(name))} from ${sql.id(SCHEMA, columnName(ownerType))} owner
      where owner.tenant = ${sql.id(row, 'tenant')}
        and owner.id = substr(${sql.id(row, columnName(ownerType))}, ${sql.lit(ownerType.length + 2)}))`,
  });
  return Object.fromEntries(Object.entries(STAMP_FIELDS).map(([name, field]) => [name, fromOwner(name, field)]));
}

/** A type for the numbered parts of an aggregate, such as an order's lines. A part's id is `{owner's id}/{number}`. */
export class PartStore<State = unknown, Part extends object = Values> extends Store {
  readonly ownerType: string;
  readonly numberedBy: string;

  constructor(private readonly parts: PartStoreDefinition<State, Part>) {
    const { name, owner, listedAs, fields, indexes } = parts;
    super(
      {
        ...parts,
        fields: { [owner.type]: { kind: 'ref', to: [owner.type], reverse: listedAs }, ...(fields as Fields) },
        indexes: { [`${columnName(name)}_by_owner`]: { on: [owner.type, 'tenant'] }, ...indexes },
      },
      { reserved: stampsOfOwner(owner.type) },
    );
    this.ownerType = owner.type;
    this.numberedBy = parts.numberedBy;
  }

  /** The field that shows an owner's parts inside it. */
  asList(): Field {
    const fields: Fields = this.parts.fields;
    return {
      kind: 'json',
      shape: z.array(objectSchemaOf(Object.entries(fields))),
      derive: (row) => sql`(
        select coalesce(json_agg(parts order by ${sql.id('parts', this.numberedBy)}), '[]') from (
          select ${sql.join(this.outputs('part', fields))} from ${this.entity.table} part
          where part.tenant = ${sql.id(row, 'tenant')}
            and ${this.sqlOf('part', this.ownerType)} = ${sql.lit(`${this.ownerType}/`)} || ${sql.id(row, 'id')}
        ) parts)`,
    };
  }

  revisionsOf(change: Change): Revision[] {
    const { owner, partsOf } = this.parts;
    if (!isChangeOf(owner, change)) return [];
    const before = change.before ? partsOf(change.before.state) : [];
    const after = partsOf(change.after.state);
    if (before === after) return [];

    const { subject } = change.event;
    const revisions = new Map<string, Revision>();
    const note = (side: 'before' | 'after', part: Part): void => {
      const id = this.idOf(subject, part);
      const revision = revisions.get(id) ?? { ref: `${this.name}/${id}` };
      revision[side] = { id, [owner.type]: subject, ...(part as Values) };
      revisions.set(id, revision);
    };
    // Folds keep the parts that they do not change, so identity tells what differs.
    const gone = new Set(before);
    for (const part of after) if (!gone.delete(part)) note('after', part);
    for (const part of gone) note('before', part);
    return [...revisions.values()];
  }

  streamOf(ref: string): string {
    const id = idOf(ref);
    return `${this.ownerType}/${id.slice(0, Math.max(0, id.lastIndexOf('/')))}`;
  }

  rowIn(ref: string, stream: StreamState): Row | undefined {
    const [id, subject] = [idOf(ref), this.streamOf(ref)];
    const part = this.parts.partsOf(stream.state as State).find((candidate) => this.idOf(subject, candidate) === id);
    return part && this.row(id, { [this.ownerType]: subject, ...(part as Values) }, stampsOf(stream));
  }

  private idOf(subject: string, part: Part): string {
    return `${idOf(subject)}/${String(part[this.parts.numberedBy])}`;
  }
}
