import type { StoredValues } from '#catalog';
import type { OrderLine } from './order-line.js';
import type { ItemQuantity } from './quantities.js';

export const ORDER_KINDS = ['purchase', 'borrow', 'return'] as const;
export const ORDER_STATUSES = ['placed', 'shipped', 'cancelled'] as const;

export interface OrderState {
  customer: string;
  number: number;
  kind: (typeof ORDER_KINDS)[number];
  status: (typeof ORDER_STATUSES)[number];
  orderDate: string;
  shippedDate: string | null;
  cancelReason: string | null;
  currency: string;
  quantity: number;
  total: string;
  pairedWith: string | null;
  pairNote: string | null;
  /** The order that this one gives back to. */
  returns: string | null;
  /** What this order's returns give back, leaving out the cancelled ones. */
  returned: ItemQuantity[];
  lines: OrderLine[];
  /** The number of a removed line is never used again. */
  lastLine: number;
  /** Of the fields that the model adds. */
  values: StoredValues;
}

/** A cancelled order holds nothing. */
export function heldBy({ status, lines }: OrderState): ItemQuantity[] {
  return status === 'cancelled' ? [] : lines;
}
