import { sql } from 'kysely';
import { idOf, typeOf } from '#common';
import type { RowBuffer } from '#database';
import { type Change, isChangeOf, type StreamState } from '#event-store';
import { LinkEntity, type Revision } from '../stores/links.js';
import { type Row, stampsOf, Store, type StoreDefinition } from '../stores/store.js';
import { DeclaredRecord, type RecordState } from './record.js';

/** A feed's default order, for all and for each default owner. `mayUseFieldIndexes` says why they are partial. */
export function feedIndexesOn(table: string): StoreDefinition['indexes'] {
  const inOrder = ['tenant', 'root', '_createdAt', '_createdPosition'];
  return {
    [`${table}_by_time`]: { on: inOrder, where: '_version > 0' },
    [`${table}_by_creator`]: { on: ['_createdBy', ...inOrder], where: '_version > 0' },
  };
}

/** In the link table, it leads from a merged record to the one that it was merged into. */
export const MERGE_KEY = 'merged';

/** The one table of all declared types. `root` is the type in a record's ref, and `_type` its own. */
class RecordStore extends Store {
  constructor() {
    super(
      {
        name: 'record',
        description: 'A record of a declared type.',
        fields: {},
        indexes: feedIndexesOn('record'),
        changeValues: async (work, ref, changes) => {
          (await work.open(DeclaredRecord, ref)).append('RecordUpdated', changes);
        },
        eraseValues: async (work, ref, erasure) => {
          (await work.open(DeclaredRecord, ref)).append('RecordErased', erasure);
        },
      },
      {
        reserved: {
          _ref: { kind: 'ref', derive: (row) => sql`(${sql.id(row, 'root')} || '/' || ${sql.id(row, 'id')})` },
          _type: { kind: 'text' },
          _deletedAt: { kind: 'datetime', nullable: true },
        },
        columns: { root: { type: 'text', primary: true } },
      },
    );
  }

  override project(change: Change, rows: RowBuffer): void {
    super.project(change, rows);
    if (!isChangeOf(DeclaredRecord, change)) return;
    const [was, is] = [change.before, change.after].map((stream) => stream?.state.deletion?.mergedInto);
    const target = was === is ? undefined : (is ?? was);
    const ref = change.event.subject;
    if (target)
      rows.put(LinkEntity, { target, key: MERGE_KEY, root: typeOf(ref), id: idOf(ref), isCurrent: target === is });
  }

  revisionsOf(change: Change): Revision[] {
    if (!isChangeOf(DeclaredRecord, change)) return [];
    const {
      event: { subject: ref },
      before,
      after,
    } = change;
    return [
      { ref, before: before && this.rowIn(ref, before), after: { root: typeOf(ref), ...this.rowIn(ref, after) } },
    ];
  }

  streamOf(ref: string): string {
    return ref;
  }

  override deletedAtIn({ state }: StreamState): string | null {
    return (state as RecordState).deletion?.at ?? null;
  }

  rowIn(ref: string, stream: StreamState): Row {
    const { type, values, deletion } = stream.state as RecordState;
    return {
      id: idOf(ref),
      _ref: ref,
      _type: type,
      ...stampsOf(stream),
      _deletedAt: deletion?.at ?? null,
      _values: values,
    };
  }
}

export const recordStore: Store = new RecordStore();
