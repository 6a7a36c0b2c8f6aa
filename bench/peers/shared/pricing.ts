import Big from 'big.js';
import type { PlaceOrder } from './commands.ts';
import { CURRENCY_DIGITS } from './currencies.ts';

export type PricedOrder = Omit<PlaceOrder, 'lines'> & {
  orderDate: string;
  quantity: number;
  total: string;
  lines: (PlaceOrder['lines'][number] & { line: number; amount: string })[];
};

/** Relata's arithmetic: each line is rounded half up to the currency's digits, and the total is their sum. */
export function priceOrder(command: PlaceOrder, now: Date): PricedOrder {
  const digits = CURRENCY_DIGITS.get(command.currency);
  const lines = command.lines.map((line, index) => ({
    ...line,
    line: index + 1,
    amount: new Big(1).minus(line.discount).times(line.unitPrice).times(line.quantity).toFixed(digits, Big.roundHalfUp),
  }));
  return {
    ...command,
    orderDate: now.toISOString().slice(0, 'YYYY-MM-DD'.length),
    quantity: lines.reduce((sum, { quantity }) => sum + quantity, 0),
    total: lines.reduce((sum, { amount }) => sum.plus(amount), new Big(0)).toFixed(digits),
    lines,
  };
}
