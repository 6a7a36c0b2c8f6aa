import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { z } from 'zod';
import { WholeNumberText } from '#common';
import { Database } from '#database';
import { EventLog, StoredEvent } from '#event-store';
import { PageLimit } from '#http';

export const FeedParameters = z.strictObject({
  after: WholeNumberText(0).default(0).describe('The last position that the reader has.'),
  limit: PageLimit,
});

export type FeedParameters = z.output<typeof FeedParameters>;

export const FeedPage = z.object({ items: z.array(StoredEvent), head: z.int().describe('The last position.') });

export type FeedPage = z.infer<typeof FeedPage>;

export class ReadEvents extends Query<FeedPage> {
  constructor(
    readonly tenant: string,
    readonly parameters: FeedParameters,
  ) {
    super();
  }
}

@QueryHandler(ReadEvents)
export class ReadEventsHandler implements IQueryHandler<ReadEvents> {
  constructor(
    private readonly database: Database,
    private readonly log: EventLog,
  ) {}

  async execute({ tenant, parameters: { after, limit } }: ReadEvents): Promise<FeedPage> {
    const items = await this.log.read(this.database, tenant, after, limit);
    // Read second, so that the head is never behind the items.
    const head = await this.log.head(this.database, tenant);
    return { items, head: head.position };
  }
}
