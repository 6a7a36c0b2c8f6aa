import { TenantEntity } from '#database';

/** `failures` counts those of the event after `position`, over all workers. */
export const CheckpointEntity = new TenantEntity<{ subscription: string; position: number; failures?: number | null }>({
  table: 'checkpoint',
  columns: {
    subscription: { type: 'text', primary: true },
    position: { type: 'integer' },
    failures: { type: 'integer', nullable: true },
  },
});

interface ParkedEventRow {
  subscription: string;
  position: number;
  error: string;
  attempts: number;
  parkedAt: string;
  isReplayWaiting: boolean;
}

/** An event that a subscription's checkpoint has passed, but that it has not handled. */
export const ParkedEventEntity = new TenantEntity<ParkedEventRow>({
  table: 'parked_event',
  columns: {
    subscription: { type: 'text', primary: true },
    position: { type: 'integer', primary: true },
    error: { type: 'text' },
    attempts: { type: 'integer' },
    parkedAt: { type: 'datetime' },
    isReplayWaiting: { type: 'boolean' },
  },
  indexes: { parked_event_to_replay: { on: ['subscription', 'tenant', 'position'], where: 'is_replay_waiting' } },
});
