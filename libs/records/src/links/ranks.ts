import Big from 'big.js';
import { sql } from 'kysely';
import type { RelationDefinition, StoredEdge } from '#catalog';
import { Problem, scaleOf } from '#common';
import type { UnitOfWork } from '#event-store';
import { changed, findEdges, recordMoves } from './edges.js';

/** Some 3,000 inserts at one spot use these up. Then the neighbours are spread out again. */
const MAX_DIGITS = 1000;
const SPREAD_DIGITS = 300;

/** The decimal with the fewest digits in the middle half between two others. */
function between(low: string, high: string): string {
  const gap = new Big(high).minus(low);
  const middle = gap.times(0.5).plus(low);
  for (let digits = Math.max(0, -gap.e - 1); ; digits++) {
    const rank = middle.round(digits);
    if (rank.minus(middle).abs().times(4).lte(gap)) return rank.toFixed();
  }
}

/** One record's ordered links, while one of them is being placed. */
export class Ranks {
  constructor(
    private readonly work: UnitOfWork,
    private readonly definition: RelationDefinition,
    private readonly source: string,
    /** The target that is being placed. */
    private readonly placed: string,
  ) {}

  /** A rank after all others. It is the current one, if that is there already. */
  async last(current?: string | null): Promise<string> {
    const [last] = await this.beside(undefined, 'desc', 1);
    if (current && (!last?.rank || new Big(current).gt(last.rank))) return current;
    return new Big(last?.rank ?? 0).round(0, Big.roundDown).plus(1).toFixed();
  }

  /** A rank just ahead of another target's. It is the current one, if that is there already. */
  async before(target: string, current?: string | null): Promise<string> {
    const [next] = await findEdges(this.work, this.definition, { source: this.source, target });
    if (!next?.rank)
      throw Problem.invalid('before', `${target} is not among the ${this.definition.name} of ${this.source}`);
    const [previous] = await this.beside(next.rank, 'desc', 1);
    if (current && new Big(current).lt(next.rank) && (!previous?.rank || new Big(current).gt(previous.rank)))
      return current;
    if (!previous?.rank) return new Big(next.rank).round(0, Big.roundDown).minus(1).toFixed();

    const rank = between(previous.rank, next.rank);
    if (scaleOf(rank) <= MAX_DIGITS) return rank;
    await this.spreadFrom(previous.rank);
    return this.before(target);
  }

  private beside(rank: string | undefined, direction: 'asc' | 'desc', limit: number): Promise<StoredEdge[]> {
    const bound =
      rank === undefined ? sql`is not null` : sql`${sql.raw(direction === 'asc' ? '>' : '<')} ${rank}::numeric`;
    const where = sql`edge.rank ${bound} and edge.target <> ${this.placed}`;
    return findEdges(this.work, this.definition, {
      source: this.source,
      where,
      order: sql`edge.rank ${sql.raw(direction)}`,
      limit,
    });
  }

  /** Spaces out the fewest links after a rank that leaves room between them. */
  private async spreadFrom(low: string): Promise<void> {
    for (let count = 2; ; count *= 2) {
      const following = await this.beside(low, 'asc', count + 1);
      const high = following[count]?.rank ?? new Big(low).plus(count + 1);
      const gap = new Big(high).minus(low);
      const exponent = gap.e - String(count + 1).length;
      if (exponent < -SPREAD_DIGITS) continue;
      const step = new Big(`1e${exponent}`);
      const start = new Big(low).round(Math.max(0, -exponent), Big.roundDown).plus(step);
      const removed = following.slice(0, count);
      const added = removed.map((edge, index) => changed(edge, { rank: start.plus(step.times(index + 1)).toFixed() }));
      await recordMoves(this.work, this.source, { removed, added });
      return;
    }
  }
}
