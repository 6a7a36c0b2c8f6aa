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
  columns: { name: { type: 'text', primary: true }, last: { type: 'integer', onConflict: 'greatest' } },
});

/** The last number of each, or 0, in the order asked. */
export async function loadSequences(session: Session, tenant: string, names: string[]): Promise<number[]> {
  const stored = await session.query(sql<Sequence>`
    select name, last::float8 from ${SequenceEntity.rowsByKey(tenant, 'name', names)}`);
  const lastOf = new Map(stored.map(({ name, last }) => [name, last]));
  return names.map((name) => lastOf.get(name) ?? 0);
}
