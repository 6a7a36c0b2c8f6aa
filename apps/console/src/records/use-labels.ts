import { useQueries } from '@tanstack/react-query';
import { partsOf } from '../shared/addresses.js';
import { findType, useCatalog } from '../shared/catalog.js';
import { useClient } from '../shared/client.js';
import { quoted } from '../shared/expressions.js';
import type { Target } from '../shared/ref-link.js';

/** So many of the longest ids fit an address. */
const IDS_IN_A_REQUEST = 25;

/** Gives refs their labels, with a few requests for all. A ref stands for itself until then. */
export function useLabels(refs: string[]): (ref: string) => Target {
  const client = useClient();
  const catalog = useCatalog();
  const parts = [...new Set(refs)].map(partsOf).filter(([type]) => findType(catalog, type));
  const batches = [...Map.groupBy(parts, ([type]) => type)].flatMap(([type, own]) =>
    [...Map.groupBy(own, (_, index) => Math.floor(index / IDS_IN_A_REQUEST)).values()].map((some) => ({
      type,
      filter: `id in [${some.map(([, id]) => quoted(id)).join()}]`,
    })),
  );
  const found = useQueries({
    queries: batches.map(({ type, filter }) => ({
      queryKey: ['labels', type, filter],
      queryFn: async ({ signal }: { signal: AbortSignal }) =>
        client.list(type, { filter, fields: ['id'], label: true, deleted: 'include' }, { signal }),
    })),
  }).flatMap(({ data }) => data?.items ?? []);
  return (ref) => found.find(({ _ref }) => _ref === ref) ?? ref;
}
