import type { Api } from '../api.ts';
import { create, sendInBulk } from '../client/commands.ts';
import type { Model } from '../client/model.ts';
import { scatter } from '../sequences.ts';

export interface Product {
  readonly id: string;
  readonly name: string;
  readonly batch: string;
  readonly price: number;
}

/** The same at any size, so that a filter's answer does not grow with the table. */
export const PRODUCTS_PER_BATCH = 10;

/** Not a divisor of a page, so that pages end among ties. */
const PRODUCTS_PER_PRICE = 7;

export const PRODUCT_MODEL: Model = {
  types: {
    product: {
      fields: {
        name: { kind: 'text', required: true },
        batch: { kind: 'text', index: true },
        price: { kind: 'integer', index: true },
      },
    },
  },
};

export function countBatches(size: number): number {
  return size / PRODUCTS_PER_BATCH;
}

/** Ids sort as their indexes do. Neither a batch's products nor those of a similar price are stored side by side. */
export function productAt(index: number, size: number): Product {
  return {
    id: String(index).padStart(7, '0'),
    name: `Product ${index}`,
    batch: `B-${index % countBatches(size)}`,
    price: Math.floor(scatter(index, size) / PRODUCTS_PER_PRICE),
  };
}

export function loadProducts(api: Api, size: number, signal: AbortSignal): Promise<void> {
  return sendInBulk(
    api,
    size,
    (index) => {
      const { id, ...fields } = productAt(index, size);
      return create('product', id, fields);
    },
    signal,
  );
}
