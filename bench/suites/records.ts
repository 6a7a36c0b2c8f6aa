import { loadProducts, PRODUCT_MODEL } from '../probes/products.ts';
import { getById, indexedFilter, lastPageAscending, lastPageDescending } from '../probes/reads.ts';
import { growthSuite } from './growth-suite.ts';
import type { Suite } from './suite.ts';

/** Reads that must not slow down as a type gains records. */
export const records: Suite = growthSuite('records', {
  sizes: [100_000, 1_000_000],
  model: PRODUCT_MODEL,
  load: loadProducts,
  probes: [getById, indexedFilter, lastPageAscending, lastPageDescending],
});
