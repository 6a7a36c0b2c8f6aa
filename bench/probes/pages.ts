import { z } from 'zod';
import { checkEqual, checkList } from '../checks.ts';
import { routePath, walkRoute, type ListParameters } from '../client/lists.ts';
import type { Call } from '../load.ts';
import type { Probe, ProbeContext, Script } from './probe.ts';

export const PAGE = 50;

const PAGES_PER_TURN = 10;

interface Item {
  readonly id: string;
}

/** A route with keyset paging, and all that it should list. */
export interface Listing {
  readonly route: string;
  readonly parameters: ListParameters;
  /** Picks what is compared from each item. */
  readonly itemSchema: z.ZodType<Item>;
  itemsAt(size: number): readonly Item[];
}

/** Asks for one page again and again. `startAt` gives the number of items before it. */
export function pageProbe(name: string, listing: Listing, startAt: (size: number) => number = () => 0): Probe {
  const pageSchema = z.object({ items: z.array(listing.itemSchema), next: z.string().nullable() });
  return {
    name,
    callsPerTurn: PAGES_PER_TURN,

    async prepare(context): Promise<Script> {
      const all = listing.itemsAt(context.size);
      const start = startAt(context.size);
      const cursor = start > 0 && { cursor: await cursorAfter(all.slice(0, start), listing, context) };
      const call: Call = {
        path: routePath(listing.route, { ...listing.parameters, ...cursor, limit: String(PAGE) }),
        check: (answer) => {
          const { items, next } = pageSchema.parse(answer);
          checkList('the page', items, all.slice(start, start + PAGE));
          checkEqual('Whether a page follows', next !== null, start + PAGE < all.length);
        },
      };
      return { call: () => call };
    },
  };
}

async function cursorAfter(
  earlier: readonly Item[],
  { route, parameters }: Listing,
  { api, signal }: ProbeContext,
): Promise<string> {
  const { ids, next } = await walkRoute(api, route, parameters, earlier.length, signal);
  checkList(
    'the earlier pages',
    ids,
    earlier.map(({ id }) => id),
  );
  if (next === null) throw new Error('The list ended a page early.');
  return next;
}
