import { sql } from 'kysely';
import { z } from 'zod';
import { idOf } from '#common';
import { columnName } from '#database';
import { type Aggregate, type Change, isChangeOf, type StreamState } from '#event-store';
import { type Field, type Fields, objectSchemaOf } from '../field.js';
import type { Revision, Values } from './links.js';
import { type Row, STAMP_FIELDS, stampsOf, Store, type StoreDefinition } from './store.js';

interface PartStoreDefinition<State, Part> extends Omit<StoreDefinition, 'fields'> {
  owner: Aggregate<State>;
  /** A function, since the owner's store is made from this one. */
  ownerStore: () => Store;
  /** The owner's name for its parts. */
  listedAs: string;
  partsOf: (state: NoInfer<State>) => readonly Part[];
  /** The field that numbers a part within its owner. */
  numberedBy: keyof NoInfer<Part> & string;
  fields: Record<keyof NoInfer<Part>, Field>;
}

/** A part has no stream of its own, so it shows its owner's stamps. */
function stampsOfOwner(ownerType: string, ownerStore: () => Store): Fields {
  const fromOwner = (name: string, field: Field): Field => ({
    ...field,
    derive: (row, position) => {
      const id = sql`substr(${sql.id(row, columnName(ownerType))}, ${sql.lit(ownerType.length + 2)})`;
      const key = { tenant: sql.id(row, 'tenant'), root: sql.lit(ownerType), id };
      return sql`(select ${sql.id('owner', columnName(name))} from ${ownerStore().tableAt(position, key)} owner
        where owner.tenant = ${key.tenant} and owner.id = ${id})`;
    },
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
      { reserved: stampsOfOwner(owner.type, parts.ownerStore) },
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
      // The range of ids lets a past query find the parts that have changed since.
      derive: (row, position) => sql`(
        select coalesce(json_agg(parts order by ${sql.id('parts', this.numberedBy)}), '[]') from (
          select ${sql.join(this.outputs('part', fields))} from ${this.tableAt(position)} part
          where part.tenant = ${sql.id(row, 'tenant')}
            and ${this.sqlOf('part', this.ownerType)} = ${sql.lit(`${this.ownerType}/`)} || ${sql.id(row, 'id')}
            ${position ? sql`and part.id > ${sql.id(row, 'id')} || '/' and part.id < ${sql.id(row, 'id')} || '0'` : sql``}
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
