import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import { z } from 'zod';
import { isStorableText, Problem, WholeNumberText } from '#common';
import { Database, type Sql, type TransactionOptions } from '#database';
import { ParkedEventEntity } from '#event-store';

// A replay holds its row's lock for as long as the handler runs.
const TRANSACTION: TransactionOptions = { timeouts: { lock: 5000, statement: 10_000, idle: 10_000 } };

const Address = z.object({ name: z.string().refine(isStorableText), position: WholeNumberText(1) });

/** A parked event as a path names it. */
export type ParkedAddress = z.input<typeof Address>;

/** What an operator may decide about a parked event. */
@Injectable()
export class ParkedEvents {
  constructor(private readonly database: Database) {}

  /** Only marks the row, since the subscription may run in another process. */
  requestReplay(tenant: string, address: ParkedAddress): Promise<void> {
    return this.change(
      tenant,
      address,
      (isAddressed) => sql`
        with marked as (
          update ${ParkedEventEntity.table} set is_replay_waiting = true where ${isAddressed} and not is_replay_waiting
        )
        select from ${ParkedEventEntity.table} where ${isAddressed}`,
    );
  }

  discard(tenant: string, address: ParkedAddress): Promise<void> {
    return this.change(
      tenant,
      address,
      (isAddressed) => sql`delete from ${ParkedEventEntity.table} where ${isAddressed} returning position`,
    );
  }

  private async change(tenant: string, address: ParkedAddress, statement: (isAddressed: Sql) => Sql): Promise<void> {
    const { data } = Address.safeParse(address);
    if (data) {
      const isAddressed = sql`tenant = ${tenant} and subscription = ${data.name} and position = ${data.position}`;
      const found = await this.database.transaction(TRANSACTION, (session) => session.query(statement(isAddressed)));
      if (found.length > 0) return;
    }
    throw new Problem('not-found', `The subscription ${address.name} has no parked event at ${address.position}.`);
  }
}
