import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { sql } from 'kysely';
import { z } from 'zod';
import { isLive, rowsOf } from '#catalog';
import { Ref } from '#common';
import { allOf, countOf } from '#database';
import type { Caller } from '#http';
import { Readings } from '#query';
import { notificationType } from './notification-type.js';

export const UnreadParameters = z.strictObject({ recipient: Ref.optional().describe('The actor by default.') });
export type UnreadParameters = z.output<typeof UnreadParameters>;

export const Unread = z.object({ count: z.int() });
export type Unread = z.infer<typeof Unread>;

export class CountUnread extends Query<Unread> {
  constructor(
    readonly caller: Caller,
    readonly recipient: string,
  ) {
    super();
  }
}

@QueryHandler(CountUnread)
export class CountUnreadHandler implements IQueryHandler<CountUnread> {
  constructor(private readonly readings: Readings) {}

  execute({ caller, recipient }: CountUnread): Promise<Unread> {
    return this.readings.of(caller, async (reading) => {
      const type = reading.catalog.require(notificationType.name);
      const { from, where } = rowsOf('item', type, reading.moment);
      const isUnread = sql`item.recipient = ${await reading.storedRef(recipient)} and not item.read`;
      return countOf(reading.session, sql`${from} where ${allOf([...where, isUnread, isLive('item', type)])}`);
    });
  }
}
