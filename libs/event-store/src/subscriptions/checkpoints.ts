import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import { Database, TenantEntity, type TransactionOptions } from '#database';
import { EventLog } from '../log/event-log.js';
import { HeadEntity } from '../log/log.entities.js';
import type { Subscription } from './subscription.js';

export const CheckpointEntity = new TenantEntity<{ subscription: string; position: number }>({
  table: 'checkpoint',
  columns: { subscription: { type: 'text', primary: true }, position: { type: 'integer' } },
});

// The idle limit takes a tenant away from a worker that froze.
const TRANSACTION: TransactionOptions = { timeouts: { lock: 5000, statement: 30_000, idle: 30_000 } };

@Injectable()
export class Checkpoints {
  constructor(
    private readonly database: Database,
    private readonly log: EventLog,
  ) {}

  /** The tenants that have events beyond a subscription's checkpoint. Each has a checkpoint afterwards. */
  async tenantsBehind(subscription: string): Promise<string[]> {
    const behind = await this.database.query(sql<{ tenant: string; isNew: boolean }>`
      select head.tenant, checkpoint.position is null as "isNew"
      from ${HeadEntity.table} left join ${CheckpointEntity.table}
        on checkpoint.tenant = head.tenant and checkpoint.subscription = ${subscription}
      where head.position > coalesce(checkpoint.position, 0)`);
    for (const { tenant } of behind.filter(({ isNew }) => isNew)) {
      await this.database.query(sql`
        insert into ${CheckpointEntity.table} (tenant, subscription, position)
        values (${tenant}, ${subscription}, 0) on conflict do nothing`);
    }
    return behind.map(({ tenant }) => tenant);
  }

  /** Hands over the next page while holding the checkpoint's lock. False if there is none, or another worker has it. */
  advance(subscription: Subscription, tenant: string): Promise<boolean> {
    const key = { tenant, subscription: subscription.name };
    return this.database.transaction(TRANSACTION, async (session) => {
      const [checkpoint] = await session.query(sql<{ position: number }>`
        select position::float8 from ${CheckpointEntity.table}
        where tenant = ${tenant} and subscription = ${key.subscription} for update skip locked`);
      const events = checkpoint ? await this.log.read(session, tenant, checkpoint.position) : [];
      const last = events.at(-1);
      if (!last) return false;
      await subscription.handle(tenant, events, session);
      await session.em.nativeUpdate(CheckpointEntity, key, { position: last.position });
      return true;
    });
  }
}
