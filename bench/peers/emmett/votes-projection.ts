import { rawSql, sql, type SQL } from '@event-driven-io/dumbo';
import { postgreSQLRawSQLProjection } from '@event-driven-io/emmett-postgresql';
import type pg from 'pg';
import type { VoteCounts } from '../shared/http.ts';
import type { VoteCast } from './votes.ts';

const TABLES = `
  create table if not exists votes (target text, voter text, value smallint not null, primary key (target, voter));
  create table if not exists tallies (target text primary key, up integer not null, down integer not null)`;

export const votesProjection = postgreSQLRawSQLProjection<VoteCast>({
  name: 'votes',
  canHandle: ['VoteCast'],
  init: () => rawSql(TABLES),
  evolve: replaceVote,
});

/**
 * One statement, so the hot tally row is locked only from here to the commit. The append has already locked
 * the voter's stream, so the earlier vote cannot change underneath it.
 */
function replaceVote({ data: { target, voter, value } }: VoteCast): SQL {
  return sql(
    `with earlier as (
       select value from votes where target = %1$L and voter = %2$L
     ), replaced as (
       insert into votes values (%1$L, %2$L, %3$L) on conflict (target, voter) do update set value = excluded.value
     )
     insert into tallies
     select %1$L, %4$s - count(*) filter (where value = 1), %5$s - count(*) filter (where value = -1) from earlier
     on conflict (target) do update set up = tallies.up + excluded.up, down = tallies.down + excluded.down`,
    target,
    voter,
    value,
    Number(value === 1),
    Number(value === -1),
  );
}

export async function readTally(pool: pg.Pool, target: string): Promise<VoteCounts | null> {
  const { rows } = await pool.query<VoteCounts>('select up, down from tallies where target = $1', [target]);
  return rows[0] ?? null;
}
