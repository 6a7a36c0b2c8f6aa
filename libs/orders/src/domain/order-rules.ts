import type { Rules } from '#event-store';
import { MAX_LINES } from './order-line.js';
import { heldBy, type OrderState } from './order-state.js';
import { netQuantities } from './quantities.js';

const MAX_DESCRIPTION_CHARACTERS = 2_000_000;

export const orderRules: Rules<OrderState> = {
  atLeastOneLine: ({ lines }) => lines.length === 0 && 'an order keeps at least one line. Cancel it instead.',

  orderSize: ({ lines }) =>
    (lines.length > MAX_LINES ||
      lines.reduce((sum, { description }) => sum + (description?.length ?? 0), 0) > MAX_DESCRIPTION_CHARACTERS) &&
    `an order holds at most ${MAX_LINES} lines, with ${MAX_DESCRIPTION_CHARACTERS} characters of description in all.`,

  noLoadingBeforeOrderDate: ({ lines, orderDate }) => {
    const early = lines.find(({ loadingDate }) => (loadingDate ?? orderDate) < orderDate);
    return (
      early && `line ${early.line} would load on ${String(early.loadingDate)}, before the order's date ${orderDate}.`
    );
  },

  noShippingBeforeOrderDate: ({ shippedDate, orderDate }) =>
    shippedDate !== null && shippedDate < orderDate && `it would ship on ${shippedDate}, before its date ${orderDate}.`,

  returnsWithinOrder: (order) => {
    if (order.returned.length === 0) return undefined;
    const excess = netQuantities(order.returned, heldBy(order)).find(({ quantity }) => quantity > 0);
    return excess && `its returns would give back ${excess.quantity} more of ${excess.item} than it holds.`;
  },
};
