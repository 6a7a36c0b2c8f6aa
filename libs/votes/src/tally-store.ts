import { sql } from 'kysely';
import { type Field, type Revision, type Row, Store } from '#catalog';
import type { Column, RowBuffer, Sql } from '#database';
import { type Change, isChangeOf } from '#event-store';
import { addCounts, COUNT_NAMES, countsOf, NO_COUNTS } from './domain/counts.js';
import { TargetView } from './domain/target-view.js';
import { Vote } from './domain/vote.js';
import { targetViewType, voteType } from './read-models.js';

const AVERAGE_DIGITS = 16;

const count: Field = { kind: 'integer' };
const added: Column = { type: 'integer', onConflict: 'add' };
// A tally belongs to no one, and must not tell who voted last.
const nobody: Field = { kind: 'ref', nullable: true, derive: () => sql`null::text` };

function averageSql(row: string): Sql {
  const exact = sql`${sql.id(row, 'stars')}::numeric(60, 40) / nullif(${sql.id(row, 'ratings')}, 0)`;
  return sql`trim_scale(round(${exact}, ${sql.lit(AVERAGE_DIGITS)}))`;
}

/** The sum of a target's votes and views. Each event adds its difference, so the row is never read to be written. */
export class TallyStore extends Store {
  constructor() {
    super(
      {
        name: 'tally',
        description: "The votes, likes, ratings and views of a target. Its id is the target's ref.",
        fields: {
          target: { kind: 'ref', derive: (row) => sql.id(row, 'id') },
          up: count,
          down: count,
          score: count,
          likes: count,
          ratings: count,
          ratingAverage: { kind: 'decimal', nullable: true, derive: averageSql },
          views: count,
        },
      },
      {
        reserved: {
          _createdAt: { kind: 'datetime', nullable: true },
          _createdBy: nobody,
          _updatedAt: { kind: 'datetime', nullable: true },
          _updatedBy: nobody,
        },
        columns: {
          ...Object.fromEntries(COUNT_NAMES.map((name) => [name, added])),
          _version: added,
          _createdAt: { type: 'datetime', onConflict: 'keep' },
          _updatedAt: { type: 'datetime' },
        },
      },
    );
  }

  override project(change: Change, rows: RowBuffer): void {
    if (!isChangeOf(Vote, change) && !isChangeOf(TargetView, change)) return;
    const { before, after, event } = change;
    rows.put(this.entity, {
      id: after.state.target,
      ...addCounts(countsOf(after.state), countsOf(before?.state), -1),
      _version: 1,
      _createdAt: event.time,
      _updatedAt: event.time,
    });
  }

  /** It only tells constraints that the tally has changed. */
  revisionsOf(change: Change): Revision[] {
    return isChangeOf(Vote, change) || isChangeOf(TargetView, change)
      ? [{ ref: `${this.name}/${change.after.state.target}` }]
      : [];
  }

  /** Keeping each past tally would add a row to every vote, so it is summed from the votes and views as they were. */
  override tableAt(position?: Sql): Sql {
    if (!position) return this.entity.table;
    const stamps = sql`_version, _created_at, _updated_at`;
    return sql`lateral (
      select tenant, target as id, count(*) filter (where value = 1) as up, count(*) filter (where value = -1) as down,
             coalesce(sum(value), 0) as score, count(*) filter (where liked) as likes, count(stars) as ratings,
             coalesce(sum(stars), 0) as stars, count(*) filter (where liked is null) as views,
             sum(_version) as _version, min(_created_at) as _created_at, max(_updated_at) as _updated_at
      from (
        select tenant, target, value, liked, stars, ${stamps} from ${voteType.tableAt(position)} past_vote
        union all select tenant, target, null, null, null, ${stamps} from ${targetViewType.tableAt(position)} past_view
      ) opinion group by tenant, target)`;
  }

  streamOf(): undefined {
    return undefined;
  }

  rowIn(): undefined {
    return undefined;
  }

  override blank(target: string): Row {
    const stamps = { _version: 0, _createdAt: null, _createdBy: null, _updatedAt: null, _updatedBy: null };
    return this.row(target, { target, ...NO_COUNTS }, stamps);
  }
}
