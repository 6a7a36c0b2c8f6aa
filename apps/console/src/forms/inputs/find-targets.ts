import type { Resource } from 'relata/client';
import { partsOf } from '../../shared/addresses.js';
import type { Catalog } from '../../shared/catalog.js';
import type { Client } from '../../shared/client.js';
import { quoted } from '../../shared/expressions.js';

const TARGETS_OF_A_TYPE = 20;
/** Each costs a request for every search. The others are reached by typing `type/`. */
const MOST_TYPES = 8;

/** The list parameters that apply a `where`. */
export interface Candidates {
  candidatesFor: string;
  owner?: string;
  ownerFields?: string;
}

export interface TargetSearch {
  types: string[];
  words: string;
  candidates?: Candidates;
}

export interface FoundTargets {
  items: Resource[];
  hasMore: boolean;
}

/** What to look for. A text such as `person/ad` names the type itself. */
export function searchOf(catalog: Catalog, to: string[] | undefined, text: string): TargetSearch {
  const [type, id] = partsOf(text);
  if (text.includes('/') && (to ?? catalog.types.map(({ name }) => name)).includes(type))
    return { types: [type], words: id };
  const topmost = catalog.types.filter((one) => (one.origin === 'declared' && !one.extends) || one.name === 'order');
  return { types: to ?? topmost.map(({ name }) => name).slice(0, MOST_TYPES), words: text };
}

/** The server's search reads no ids, so those are asked for apart. */
export async function findTargets(
  client: Client,
  { types, words, candidates }: TargetSearch,
  signal: AbortSignal,
): Promise<FoundTargets> {
  const limit = Math.max(5, Math.ceil(TARGETS_OF_A_TYPE / types.length));
  const selections = words === '' ? [{}] : [{ filter: `id.startsWith(${quoted(words)})` }, { search: words }];
  const pages = await Promise.all(
    types.flatMap((type) =>
      selections.map(async (selection) =>
        client.list(type, { ...selection, ...candidates, limit, label: true }, { signal }),
      ),
    ),
  );
  const byRef = new Map(pages.flatMap(({ items }) => items).map((item) => [item._ref, item as Resource]));
  return { items: [...byRef.values()], hasMore: pages.some(({ next }) => next !== null) };
}
