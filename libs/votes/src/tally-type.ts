import { sql } from 'kysely';
import { CounterStore, type Field } from '#catalog';
import type { Sql } from '#database';
import { isChangeOf } from '#event-store';
import { COUNT_NAMES, countsOf, difference, NO_COUNTS } from './domain/counts.js';
import { TargetView } from './domain/target-view.js';
import { Vote } from './domain/vote.js';
import { targetViewType, voteType } from './read-models.js';

const AVERAGE_DIGITS = 16;

const count: Field = { kind: 'integer' };

function averageSql(row: string): Sql {
  const exact = sql`${sql.id(row, 'stars')}::numeric(60, 40) / nullif(${sql.id(row, 'ratings')}, 0)`;
  return sql`trim_scale(round(${exact}, ${sql.lit(AVERAGE_DIGITS)}))`;
}

export const tallyType = new CounterStore({
  name: 'tally',
  description: "The votes, likes, ratings and views of a target. Its id is the target's ref.",
  fields: {
    up: count,
    down: count,
    score: count,
    likes: count,
    ratings: count,
    ratingAverage: { kind: 'decimal', nullable: true, derive: averageSql },
    views: count,
  },
  counts: COUNT_NAMES,
  incrementsOf(change) {
    if (!isChangeOf(Vote, change) && !isChangeOf(TargetView, change)) return [];
    const [before, after] = [change.before?.state, change.after.state];
    if (!before || before.target === after.target) {
      return [{ target: after.target, counts: difference(countsOf(after), countsOf(before)) }];
    }
    return [
      { target: before.target, counts: difference(NO_COUNTS, countsOf(before)) },
      { target: after.target, counts: countsOf(after) },
    ];
  },
  countedAt: (position) => sql`
    select tenant, target, (live * (value is not distinct from 1)::int) as up,
      (live * (value is not distinct from -1)::int) as down, live * coalesce(value, 0) as score, live * liked::int as likes,
      live * (stars is not null)::int as ratings, live * coalesce(stars, 0) as stars, 0 as views,
      _version, _created_at, _updated_at
    from (select *, (_deleted_at is null)::int as live from ${voteType.tableAt(position)} past_vote) vote
    union all
    select tenant, target, 0, 0, 0, 0, 0, 0, 1, _version, _created_at, _updated_at
    from ${targetViewType.tableAt(position)} past_view`,
});
