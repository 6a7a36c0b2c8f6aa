import Big from 'big.js';
import { type RawBuilder, sql } from 'kysely';
import { type Field, type Past, type Revision, type Row, Store } from '#catalog';
import { idOf } from '#common';
import type { Column, RowBuffer } from '#database';
import { type Change, isChangeOf, type StreamState } from '#event-store';
import { addCounts, COUNT_NAMES, type Counts, countsOf, NO_COUNTS } from './domain/counts.js';
import { TargetView, type TargetViewState } from './domain/target-view.js';
import { Vote, type VoteState } from './domain/vote.js';
import { targetViewType, voteType } from './read-models.js';

const AVERAGE_DIGITS = 16;
const STREAMS_AT_ONCE = 1000;

const count: Field = { kind: 'integer' };
const added: Column = { type: 'integer', onConflict: 'add' };
// A tally belongs to no one, and must not tell who voted last.
const nobody: Field = { kind: 'ref', nullable: true, derive: () => sql`null::text` };

function averageSql(row: string): RawBuilder<unknown> {
  const exact = sql`${sql.id(row, 'stars')}::numeric(60, 40) / nullif(${sql.id(row, 'ratings')}, 0)`;
  return sql`trim_scale(round(${exact}, ${sql.lit(AVERAGE_DIGITS)}))`;
}

function averageOf({ stars, ratings }: Counts): string | null {
  return ratings === 0 ? null : new Big(stars).div(ratings).round(AVERAGE_DIGITS).toFixed();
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

  revisionsOf(): Revision[] {
    return [];
  }

  streamOf(): undefined {
    return undefined;
  }

  rowIn(): undefined {
    return undefined;
  }

  override blank(target: string): Row {
    return this.tally(target, NO_COUNTS, 0, null, null);
  }

  override async asOf(refs: string[], past: Past): Promise<(Row | undefined)[]> {
    const rows: (Row | undefined)[] = [];
    for (const ref of refs) rows.push(await this.sumOfStreams(idOf(ref), past));
    return rows;
  }

  private async sumOfStreams(target: string, past: Past): Promise<Row | undefined> {
    let [counts, version, first, last] = [NO_COUNTS, 0, '9', ''];
    for await (const stream of streamsAbout(target, past)) {
      counts = addCounts(counts, countsOf(stream.state as VoteState | TargetViewState));
      version += stream.version;
      if (stream.createdAt < first) first = stream.createdAt;
      if (stream.updatedAt > last) last = stream.updatedAt;
    }
    return version === 0 ? undefined : this.tally(target, counts, version, first, last);
  }

  private tally(target: string, counts: Counts, version: number, first: string | null, last: string | null): Row {
    const stamps = { _version: version, _createdAt: first, _createdBy: null, _updatedAt: last, _updatedBy: null };
    return this.row(target, { target, ...counts, ratingAverage: averageOf(counts) }, stamps);
  }
}

async function* streamsAbout(target: string, past: Past): AsyncGenerator<StreamState> {
  for (const type of [voteType, targetViewType]) {
    for (let after: string | undefined = ''; after !== undefined;) {
      const rows: { id: string }[] = await past.session.query(sql<{ id: string }>`
        select id from ${type.entity.table} where target = ${target} and tenant = ${past.tenant} and id > ${after}
        order by id limit ${STREAMS_AT_ONCE}`);
      yield* (await past.readAll(rows.map(({ id }) => `${type.name}/${id}`))).filter((stream) => stream !== undefined);
      after = rows[STREAMS_AT_ONCE - 1]?.id;
    }
  }
}
