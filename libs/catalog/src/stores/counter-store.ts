import { sql } from 'kysely';
import type { Column, RowBuffer, Sql } from '#database';
import type { Change } from '#event-store';
import type { Field } from '../field.js';
import type { Revision } from './links.js';
import { type Row, Store, type StoreDefinition } from './store.js';

/** What one event adds to the counts of one resource. */
export interface Increment<Name extends string> {
  target: string;
  counts: Record<Name, number>;
}

interface CounterDefinition<Name extends string> extends Pick<StoreDefinition, 'name' | 'description' | 'fields'> {
  /** Its columns, which need not all be fields. */
  counts: readonly Name[];
  incrementsOf: (change: Change) => Increment<Name>[];
  /** Selects what was counted at a position: `tenant`, `target`, each count, `_version` and both times. */
  countedAt: (position: Sql) => Sql;
}

const added: Column = { type: 'integer', onConflict: 'add' };
// Counts belong to no one, and must not tell who was counted last.
const nobody: Field = { kind: 'ref', nullable: true, derive: () => sql`null::text` };

/**
 * Counts about any resource, whose ref is their id. Each event adds its difference, so a row is never read to be
 * written.
 */
export class CounterStore<Name extends string = string> extends Store {
  constructor(private readonly counter: CounterDefinition<Name>) {
    const { name, description, fields, counts } = counter;
    super(
      {
        name,
        description,
        fields: { target: { kind: 'ref', derive: (row) => sql.id(row, 'id') }, ...fields },
        attachedTo: ['target'],
      },
      {
        reserved: {
          _createdAt: { kind: 'datetime', nullable: true },
          _createdBy: nobody,
          _updatedAt: { kind: 'datetime', nullable: true },
          _updatedBy: nobody,
        },
        columns: {
          ...Object.fromEntries(counts.map((count) => [count, added])),
          _version: added,
          _createdAt: { type: 'datetime', onConflict: 'keep' },
          _updatedAt: { type: 'datetime' },
        },
      },
    );
  }

  override project(change: Change, rows: RowBuffer): void {
    const { time } = change.event;
    for (const { target, counts } of this.counter.incrementsOf(change)) {
      rows.put(this.entity, { id: target, ...counts, _version: 1, _createdAt: time, _updatedAt: time });
    }
  }

  /** It only tells constraints that the counts have changed. */
  revisionsOf(change: Change): Revision[] {
    return this.counter.incrementsOf(change).map(({ target }) => ({ ref: `${this.name}/${target}` }));
  }

  /** Keeping past counts would add a row to every event, so they are summed from what was counted. */
  override tableAt(position?: Sql): Sql {
    if (!position) return this.entity.table;
    const sums = [...this.counter.counts, '_version'].map((count) => sql`sum(${sql.id(count)}) as ${sql.id(count)}`);
    return sql`lateral (
      select tenant, target as id, ${sql.join(sums)}, min(_created_at) as _created_at, max(_updated_at) as _updated_at
      from (${this.counter.countedAt(position)}) counted group by tenant, target)`;
  }

  streamOf(): undefined {
    return undefined;
  }

  rowIn(): undefined {
    return undefined;
  }

  override blank(target: string): Row {
    const stamps = { _version: 0, _createdAt: null, _createdBy: null, _updatedAt: null, _updatedBy: null };
    return this.row(target, { target, ...Object.fromEntries(this.counter.counts.map((count) => [count, 0])) }, stamps);
  }
}
