import type { Session } from '#database';
import type { StoredEvent } from '../log/stored-event.js';

/**
 * Follows every tenant's log from a checkpoint. Any provider that extends this class is run by the workers, by one at
 * a time for each tenant. A failure is retried for ever, so events arrive at least once, in order.
 */
export abstract class Subscription {
  /** Names its checkpoints. A new name starts from position 1. */
  abstract readonly name: string;

  /** Gets ready while no checkpoint is locked, as by connecting. */
  prepare?(): Promise<void>;

  /** Has 30 seconds. What it writes through `session` commits together with the checkpoint, so exactly once. */
  abstract handle(tenant: string, events: StoredEvent[], session: Session): Promise<void>;
}
