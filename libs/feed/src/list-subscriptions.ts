import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { sql } from 'kysely';
import { z } from 'zod';
import { Extensions } from '#common';
import { Database, isoTime } from '#database';
import { CheckpointEntity, EventEntity, HeadEntity, ParkedEventEntity, Subscription } from '#event-store';

const Progress = z.object({
  name: z.string(),
  position: z.int().describe('The last event that it has passed.'),
  lag: z.int().describe('How many events it has yet to pass.'),
  waitingSince: z.iso.datetime().nullable().describe('The time of the first of those.'),
  parked: z.int().describe('How many of its events are parked.'),
});

export const SubscriptionList = z.object({ items: z.array(Progress) });

export type SubscriptionList = z.infer<typeof SubscriptionList>;

export class ListSubscriptions extends Query<SubscriptionList> {
  constructor(readonly tenant: string) {
    super();
  }
}

@QueryHandler(ListSubscriptions)
export class ListSubscriptionsHandler implements IQueryHandler<ListSubscriptions> {
  constructor(
    private readonly database: Database,
    private readonly extensions: Extensions,
  ) {}

  async execute({ tenant }: ListSubscriptions): Promise<SubscriptionList> {
    // One that only workers load is known by its checkpoint, and one that no worker has run yet has none.
    const loaded = this.extensions.instancesOf(Subscription).map(({ name }) => name);
    const items = await this.database.query(sql<z.infer<typeof Progress>>`
      with progress as (
        select name, max(position) as position from (
          select subscription as name, position from ${CheckpointEntity.table} where tenant = ${tenant}
          union all select unnest(${loaded}::text[]), 0
        ) known group by name
      )
      select name, progress.position::float8, (head.position - progress.position)::float8 as lag,
             (select ${isoTime(sql`event.time`)} from ${EventEntity.table} event
              where tenant = ${tenant} and event.position = progress.position + 1) as "waitingSince",
             (select count(*)::float8 from ${ParkedEventEntity.table}
              where tenant = ${tenant} and subscription = progress.name) as parked
      from progress join ${HeadEntity.table} head on head.tenant = ${tenant} order by name`);
    return { items };
  }
}
