import { type Session, TenantEntity } from '#database';
import { sql } from 'kysely';

interface Sequence {
  name: string;
  last: number;
}

/**
 * The last number of each sequence. A command draws with `UnitOfWork.next` and records the number in an event, and a
 * projection of that event puts it here.
 */
export const SequenceEntity = new TenantEntity<Sequence>({
  table: 'sequence',
  columns: { name: { type: 'text', primary: true }, last: { type: 'integer' } },
});

export function loadSequences(session: Session, tenant: string, names: string[]): Promise<Sequence[]> {
  return session.query(sql<Sequence>`
    select name, last::float8 from ${SequenceEntity.table} where tenant = ${tenant} and name = any(${names})`);
}
