import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import { hasKey, keyIn, PublishedRecordEntity, recordStore, versionsInPast } from '#catalog';
import type { Session, Sql } from '#database';
import { Derivation } from '#event-store';

/** Makes the copies of published versions anew, for one ref or for all. */
export async function copyPublishedRecords(session: Session, tenant: string, ref?: string): Promise<void> {
  const { table } = PublishedRecordEntity;
  const isWanted = (row: string): Sql =>
    ref === undefined
      ? sql`${sql.id(row, 'tenant')} = ${tenant}`
      : hasKey(row, recordStore, keyIn(sql`${tenant}`, sql`${ref}::text`));
  const columns = sql.join(recordStore.columnNames.map((name) => sql.id(name)));
  // Stored totals count drafts, so a published version's are worked out when it is read.
  const values = sql.join(recordStore.columnNames.map((name) => (name === '_computed' ? sql`'{}'` : sql.id(name))));
  // Comments have spans and a past too.
  const isRecord = sql`exists(select from ${recordStore.entity.table} draft
    where draft.tenant = span.tenant and draft.root = span.root and draft.id = span.id)`;
  await Promise.all([
    session.query(sql`delete from ${table} copy where ${isWanted('copy')}`),
    session.query(sql`insert into ${table} (${columns})
      select ${values} from (${versionsInPast(recordStore, sql`${isWanted('span')} and ${isRecord}`)}) version`),
  ]);
}

@Injectable()
export class PublishedRecordRefill extends Derivation {
  refill(session: Session, tenant: string): Promise<void> {
    return copyPublishedRecords(session, tenant);
  }
}
