import { joinLargeToSmall, joinSmallToLarge } from '../probes/groups.ts';
import { addLink, moveLink } from '../probes/links.ts';
import { loadSiblings, SIBLING_MODEL } from '../probes/siblings.ts';
import { createChild, updateChild } from '../probes/totals.ts';
import { growthSuite } from './growth-suite.ts';
import type { Suite } from './suite.ts';

/** Writes that must not slow down as a record gains siblings. */
export const relations: Suite = growthSuite('relations', {
  sizes: [10_000, 100_000],
  model: SIBLING_MODEL,
  load: loadSiblings,
  probes: [addLink, moveLink, updateChild, createChild, joinSmallToLarge, joinLargeToSmall],
});
