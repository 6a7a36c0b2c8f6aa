import type { Reference, ResourceType } from '#catalog';

/** One hop from a resource: along its ref, or back to those that refer to it. */
export interface Step {
  reference: Reference;
  isReverse: boolean;
}

/** The way from an expression's own record to another. */
export type Path = Step[];

/** Something that an expression depends on: a field, or who refers to a resource. */
export type Read = { path: Path } & ({ types: ResourceType[]; field: string } | { referrers: Reference });

/** Collects what an expression reads, so that a change can be traced back to the records that it affects. */
export class Reads {
  readonly all: Read[] = [];
  /** What it reads that no change announces, such as `today()`. */
  readonly untraceable = new Set<string>();
}
