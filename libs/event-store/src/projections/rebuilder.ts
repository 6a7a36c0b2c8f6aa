import { Injectable } from '@nestjs/common';
import { Extensions } from '#common';
import { Database, RowBuffer, type TransactionOptions } from '#database';
import { StreamReader } from '../aggregates/stream-reader.js';
import { EventLog } from '../log/event-log.js';
import { Derivation, type Projection, PROJECTIONS } from './projection.js';

const TRANSACTION: TransactionOptions = { timeouts: { lock: 60_000, statement: 0, idle: 60_000 } };

@Injectable()
export class Rebuilder {
  private readonly projections: Projection[];

  constructor(
    private readonly database: Database,
    private readonly log: EventLog,
    private readonly streams: StreamReader,
    private readonly extensions: Extensions,
  ) {
    this.projections = extensions.of(PROJECTIONS);
  }

  /**
   * Makes a tenant's read models and snapshots anew from its events, and answers how many it read. It is one
   * transaction under the writer's lock: queries see the old rows until the end, and a failure changes nothing.
   */
  rebuild(tenant: string): Promise<number> {
    return this.database.transaction(TRANSACTION, async (session) => {
      const head = await this.log.lockHead(session, tenant);
      const derivations = this.extensions.instancesOf(Derivation);
      for (const derivation of derivations) await derivation.hold?.(session, tenant);
      for (const entity of new Set(this.projections.flatMap(({ entities }) => entities))) {
        await session.em.nativeDelete(entity, { tenant });
      }

      const rows = new RowBuffer(tenant);
      let position = 0;
      const gap = (): Error => new Error(`Event ${position + 1} of ${tenant} is missing, so nothing was rebuilt.`);
      while (position < head.position) {
        const events = await this.log.read(session, tenant, position);
        if (events.length === 0) throw gap();
        for (const change of await this.streams.changesOf(session, tenant, events)) {
          if (change.event.position !== position + 1) throw gap();
          for (const projection of this.projections) projection.project(change, rows);
          position++;
        }
        rows.flush(session);
      }
      for (const derivation of derivations) await derivation.refill(session, tenant);
      return position;
    });
  }
}
