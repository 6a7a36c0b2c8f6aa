import { z } from 'zod';
import { checkEqual, checkList } from '../checks.ts';
import { listPath, walk, type ListParameters } from '../client/lists.ts';
import type { Call } from '../load.ts';
import { scatter, times } from '../sequences.ts';
import type { Probe, Script } from './probe.ts';
import { countBatches, productAt, PRODUCTS_PER_BATCH, type Product } from './products.ts';

const CALLS_PER_TURN = 100;
const PAGES_PER_TURN = 40;
const PAGE = 100;

const productSchema = z.object({ id: z.string(), name: z.string(), batch: z.string(), price: z.int() });
const finalPageSchema = z.object({ items: z.array(productSchema), next: z.null() });

export const getById: Probe = {
  name: 'get by id',
  callsPerTurn: CALLS_PER_TURN,

  prepare: ({ size }) =>
    Promise.resolve({
      call(sequence: number): Call {
        const product = productAt(scatter(sequence, size), size);
        return {
          path: `/v1/data/product/${product.id}`,
          check: (answer) => {
            checkEqual('The product', productSchema.parse(answer), product);
          },
        };
      },
    }),
};

export const indexedFilter: Probe = {
  name: 'indexed filter',
  callsPerTurn: CALLS_PER_TURN,

  prepare: ({ size }) =>
    Promise.resolve({
      call(sequence: number): Call {
        const batches = countBatches(size);
        const first = scatter(sequence, batches);
        const products = times(PRODUCTS_PER_BATCH, (place) => productAt(first + place * batches, size));
        return finalPage({ filter: `batch == '${productAt(first, size).batch}'` }, products);
      },
    }),
};

export const lastPageAscending = lastPage('last page, ascending', 'price', 1);
export const lastPageDescending = lastPage('last page, descending', '-price', -1);

function lastPage(name: string, sort: string, sign: 1 | -1): Probe {
  return {
    name,
    callsPerTurn: PAGES_PER_TURN,

    async prepare({ api, size, signal }): Promise<Script> {
      // The sort is stable, which leaves ties in the order of their ids.
      const sorted = times(size, (index) => productAt(index, size)).sort((a, b) => sign * (a.price - b.price));
      const { ids, next } = await walk(api, 'product', { sort }, size - PAGE, signal);
      checkList(
        'the earlier pages',
        ids,
        sorted.slice(0, -PAGE).map(({ id }) => id),
      );
      if (next === null) throw new Error('The list ended a page early.');

      const call = finalPage({ sort, cursor: next }, sorted.slice(-PAGE));
      return { call: () => call };
    },
  };
}

function finalPage(parameters: ListParameters, expected: readonly Product[]): Call {
  return {
    path: listPath('product', { ...parameters, limit: String(PAGE) }),
    check: (answer) => {
      checkList('the page', finalPageSchema.parse(answer).items, expected);
    },
  };
}
