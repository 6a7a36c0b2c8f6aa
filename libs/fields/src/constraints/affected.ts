import { sql } from 'kysely';
import { typeOf } from '#common';
import type { UnitOfWork } from '#event-store';
import type { Path, Step } from '#expressions';
import { type Constraint, GIVEN, given, type Scope } from './constraint.js';
import type { Touched } from './touched.js';

/** Looking members up one by one stops paying at about this many lookups. */
const MAX_MEMBER_LOOKUPS = 20_000;

export interface Affected {
  /** The records to cover in full. */
  whole: string[];
  /** The records for which these members of the constraint's relation are all that changed. */
  owners: string[];
  items: string[];
}

class Untraceable extends Error {}

/** Traces one command's changes back along the paths that expressions read. */
export class Tracer {
  constructor(
    private readonly work: UnitOfWork,
    private readonly scope: Scope,
    private readonly touched: Touched,
  ) {}

  /**
   * The records for which a constraint may give something else now, or `all` if a hop has no way back. The first
   * changed hop of a path can still be reached after the change, so walking back through the present is enough.
   */
  async affectedBy(constraint: Constraint): Promise<Affected | 'all'> {
    try {
      return await this.trace(constraint);
    } catch (error) {
      if (error instanceof Untraceable) return 'all';
      throw error;
    }
  }

  private async trace({ type, reads, over }: Constraint): Promise<Affected> {
    const { touched } = this;
    const whole = new Set(touched.upheavalsOf(type));
    const owners = new Set<string>();
    const items = new Set<string>();
    const endsByPath = new Map<Path, Set<string>>();
    for (const read of reads.all) {
      const members = 'members' in read ? touched.membersOf(read.members) : [];
      if ('members' in read && read.step === over) {
        for (const { owner, item } of members) {
          owners.add(owner);
          items.add(item);
        }
        continue;
      }
      const ends = endsByPath.get(read.path) ?? new Set();
      for (const end of 'field' in read ? touched.holdersOf(read.types, read.field) : members.map(({ owner }) => owner))
        ends.add(end);
      endsByPath.set(read.path, ends);
    }

    for (const [path, ends] of endsByPath) {
      const isThroughMembers = over !== undefined && path[0] === over;
      const reached = await this.walkBack(isThroughMembers ? path.slice(1) : path, [...ends]);
      for (const ref of reached) (isThroughMembers ? items : whole).add(ref);
      if (isThroughMembers) for (const owner of await this.walkBack([over], reached)) owners.add(owner);
    }

    const ofType = (refs: Set<string>): string[] => [...refs].filter((ref) => type.roots.includes(typeOf(ref)));
    const partly = ofType(owners).filter((ref) => !whole.has(ref));
    if (partly.length * items.size > MAX_MEMBER_LOOKUPS)
      return { whole: [...ofType(whole), ...partly], owners: [], items: [] };
    return { whole: ofType(whole), owners: partly, items: [...items] };
  }

  private async walkBack(path: Path, ends: string[]): Promise<string[]> {
    let refs = ends;
    for (const step of path.toReversed()) refs = await this.stepBack(step, refs);
    return refs;
  }

  private async stepBack({ back, reachesNew }: Step, ends: string[]): Promise<string[]> {
    // Whatever leads to a new resource is new too, and counts as changed by itself.
    const refs = reachesNew || !back ? ends : ends.filter((ref) => !this.touched.created.has(ref));
    if (refs.length === 0) return [];
    if (!back) throw new Untraceable();
    const rows = await (
      await this.work.sql()
    ).query(sql<{ ref: string | null }>`
      select distinct start.ref from ${given(this.scope)} cross join unnest(${refs}::text[]) reached(ref)
      cross join lateral (${back(sql`reached.ref`, GIVEN.before)} offset 0) start`);
    return rows.flatMap(({ ref }) => ref ?? []);
  }
}
