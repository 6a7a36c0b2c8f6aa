import { columnName } from '#database';
import type { StreamState, UnitOfWork } from '#event-store';
import { AggregateStore, type AggregateStoreDefinition } from './aggregate-store.js';
import type { Attached } from './attachment.js';
import type { StoredRow } from './links.js';
import type { Row } from './store.js';

interface AttachmentDefinition<State> extends AggregateStoreDefinition<State> {
  attachedTo: (keyof NoInfer<State> & string)[];
  /** The names of its `hiddenEvent` and its `shownEvent`. */
  events: { hidden: string; shown: string };
  /** Whether a merge moves the deleted ones too. */
  movesDeleted?: boolean;
}

/** A type that is hidden and restored with what it is attached to. Give its refs `onDelete: 'keep'`. */
export class AttachmentStore<State extends Attached = Attached> extends AggregateStore<State> {
  readonly movesDeleted: boolean;
  private readonly events: AttachmentDefinition<State>['events'];

  constructor({ events, movesDeleted = false, indexes, ...definition }: AttachmentDefinition<State>) {
    const byCause = { on: ['_hiddenWith', 'tenant'], where: '_hidden_with is not null' };
    super(
      { ...definition, indexes: { ...indexes, [`${columnName(definition.aggregate.type)}_by_hider`]: byCause } },
      {
        reserved: { _deletedAt: { kind: 'datetime', nullable: true } },
        columns: { _hiddenWith: { type: 'text', nullable: true } },
      },
    );
    this.events = events;
    this.movesDeleted = movesDeleted;
  }

  async hide(work: UnitOfWork, ref: string, cause: string): Promise<void> {
    (await work.open(this.aggregate, ref)).append(this.events.hidden, { at: work.time, cause });
  }

  async show(work: UnitOfWork, ref: string): Promise<void> {
    (await work.open(this.aggregate, ref)).append(this.events.shown, {});
  }

  override deletedAtIn({ state }: StreamState): string | null {
    return (state as Attached).deletedAt ?? null;
  }

  override rowIn(ref: string, stream: StreamState): Row {
    const row = super.rowIn(ref, stream);
    row._deletedAt = this.deletedAtIn(stream);
    return row;
  }

  protected override storedRow(ref: string, stream: StreamState): StoredRow {
    const row = super.storedRow(ref, stream);
    row._deletedAt = this.deletedAtIn(stream);
    row._hiddenWith = (stream.state as Attached).hiddenWith ?? null;
    return row;
  }
}
