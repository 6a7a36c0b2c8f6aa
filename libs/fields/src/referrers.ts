import { sql } from 'kysely';
import { isLive, type Reference, referrersOf } from '#catalog';
import { allOf, type Session, type Sql } from '#database';

/** The most records that one command may reach through refs. */
export const MAX_REACHED = 10_000;

export interface Referrer {
  holder: string;
  target: string;
  reference: Reference;
}

export interface ReferrerSearch {
  tenant: string;
  references: Reference[];
  targets: string[];
  /** It finds all, or else those of at least this many holders. */
  most: number;
  /** Holders to pass over. */
  except?: string[];
}

/** The live resources that refer to any of some targets through any of some fields, in one statement. */
export async function findReferrers(session: Session, search: ReferrerSearch): Promise<Referrer[]> {
  const { tenant, references, targets, most, except = [] } = search;
  if (references.length === 0 || targets.length === 0) return [];
  const selects = references.map((reference, index): Sql => {
    const { from, where } = referrersOf('item', reference, { tenant: sql`${tenant}` }, sql`wanted.target`);
    return sql`select ${reference.holder.store.sqlOf('item', '_ref')} as holder, ${sql.lit(index)} as index
      from ${from} where ${allOf([...where, isLive('item', reference.holder)])}`;
  });
  const rows = await session.query(sql<{ holder: string; target: string; index: number }>`
    select holder, target, index from unnest(${targets}::text[]) wanted(target)
    cross join lateral (${sql.join(selects, sql` union all `)} offset 0) referrer
    where holder not in (select unnest(${except}::text[])) limit ${most * references.length}`);
  return rows.map(({ holder, target, index }) => ({ holder, target, reference: references[index] as Reference }));
}
