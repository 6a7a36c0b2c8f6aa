import type { Reference, ResourceType } from '#catalog';
import type { Sql } from '#database';

/** One hop from a resource to others. */
export interface Step {
  /**
   * Selects, as `ref`, the resources from which it leads to `end`. `before` is the position ahead of the change.
   * Without it, the hop has no way back, and any resource may be affected.
   */
  back?: (end: Sql, before: Sql) => Sql;
  /** Whether it may lead to a resource that has only just been created. */
  reachesNew?: boolean;
}

/** The way from an expression's own record to another. */
export type Path = Step[];

/** Which resources a relation holds: those that refer to its owner, or the other ends of its stored links. */
export type Membership = { referrers: Reference } | { edges: string; ownerIs: 'source' | 'target' };

/** Something that an expression depends on, at the end of a path. */
export type Read = { path: Path } & ({ types: ResourceType[]; field: string } | { members: Membership; step: Step });

/** Collects what an expression reads, so that a change can be traced back to the records that it affects. */
export class Reads {
  readonly all: Read[] = [];
  /** What it reads that no event announces, such as `today()`. */
  readonly untraceable = new Set<string>();
  /** Whether it reads a period relation, which changes as the days pass. */
  isDated = false;
}

const MAX_PATHS = 32;

/** Refs to several types multiply the ways back at each hop. Beyond a limit, any record counts as affected. */
export function boundedPaths(paths: Path[]): Path[] {
  return paths.length > MAX_PATHS ? [[{}]] : paths;
}

/** The types whose rows a read looks at. The ends of links are read apart. */
export function typesReadBy(read: Read): ResourceType[] {
  if ('types' in read) return read.types;
  return 'referrers' in read.members ? [read.members.referrers.holder] : [];
}

export function noteEventual({ reads }: { reads: Reads }, { store, name }: ResourceType): void {
  if (store.definition.isEventual) reads.untraceable.add(`${name}s`);
}
