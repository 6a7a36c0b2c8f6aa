import { TenantEntity } from '#database';
import type { Projection } from '../projections/projection.js';
import { stateVersionOf } from './aggregate.js';
import type { StreamState } from './stream-state.js';

const SNAPSHOT_EVERY = 100;

interface Snapshot {
  subject: string;
  version: number;
  position: number;
  stateVersion: number;
  stream: StreamState;
}

export const SnapshotEntity = new TenantEntity<Snapshot>({
  table: 'snapshot',
  columns: {
    subject: { type: 'text', primary: true },
    version: { type: 'integer', primary: true },
    position: { type: 'integer' },
    stateVersion: { type: 'integer' },
    stream: { type: 'json' },
  },
});

/** Old snapshots stay, so reading any past version folds fewer than 100 events too. */
export const snapshots: Projection = {
  entities: [SnapshotEntity],
  project({ aggregate, event: { subject, version, position }, after }, rows) {
    if (version % (aggregate.snapshotEvery ?? SNAPSHOT_EVERY) !== 0) return;
    rows.insert(SnapshotEntity, {
      subject,
      version,
      position,
      stateVersion: stateVersionOf(aggregate),
      stream: { ...after, sealKey: undefined },
    });
  },
};
