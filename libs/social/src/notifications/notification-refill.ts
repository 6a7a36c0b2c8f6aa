import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import type { Session } from '#database';
import { AggregateRegistry, CheckpointEntity, Derivation, EventLog, ParkedEventEntity } from '#event-store';
import { Notifier } from './notifier.js';

/** A rebuild makes again the notifications that the notifier has made so far. */
@Injectable()
export class NotificationRefill extends Derivation {
  constructor(
    private readonly log: EventLog,
    private readonly aggregates: AggregateRegistry,
    private readonly notifier: Notifier,
  ) {
    super();
  }

  /** Locks the notifier's checkpoint, and answers its position. */
  override async hold(session: Session, tenant: string): Promise<number> {
    const [checkpoint] = await session.query(sql<{ position: number }>`
      insert into ${CheckpointEntity.table} as stored (tenant, subscription, position)
      values (${tenant}, ${this.notifier.name}, 0)
      on conflict (tenant, subscription) do update set position = stored.position returning position::float8`);
    return checkpoint?.position ?? 0;
  }

  async refill(session: Session, tenant: string): Promise<void> {
    const { name: subscription, eventTypes } = this.notifier;
    const through = await this.hold(session, tenant);
    const parked = await session.em.find(ParkedEventEntity, { tenant, subscription });
    const skipped = new Set(parked.map(({ position }) => position));

    for (let after = 0; after < through;) {
      const stored = await this.log.readOfTypes(session, tenant, eventTypes, after, through);
      const events = stored.filter(({ position }) => !skipped.has(position));
      await this.notifier.handle(
        tenant,
        events.map((event) => this.aggregates.upcast(event)),
        session,
        after,
      );
      after = stored.at(-1)?.position ?? through;
    }
  }
}
