import { z } from 'zod';
import { Decimal, type InputError, IsoDate } from '#common';
import type { Slot, Values } from '../importer.js';
import { faultsAgainst, isGiven, isSameValue } from './declared-fields.js';

export interface StoredLine extends Values {
  line: number;
  item: string;
}

export type LineCommand = [name: string, input: Values, index?: number];

export const LINE_SLOTS: Slot[] = [
  { name: 'item', kind: 'text', aliases: ['itemId', 'product', 'productId'] },
  { name: 'quantity', kind: 'integer' },
  { name: 'unitPrice', kind: 'decimal' },
  { name: 'discount', kind: 'decimal' },
  { name: 'description', kind: 'text' },
  { name: 'loadingDate', kind: 'date' },
];

/** The commands check the rest. */
const Line = z.strictObject({
  item: z.string('is required'),
  quantity: z.int('must be a whole number from 1').min(1, 'must be a whole number from 1'),
  unitPrice: Decimal.refine((price) => !price.startsWith('-'), 'must not be negative'),
  discount: Decimal.refine((share) => Number(share) >= 0 && Number(share) <= 1, 'must lie between 0 and 1').nullish(),
  description: z.string().nullish(),
  loadingDate: IsoDate.nullish(),
  line: z.int().nullish(),
  amount: z.unknown().optional(),
  order: z.unknown().optional(),
});

export const faultsOfLine = (values: unknown): InputError[] => faultsAgainst(Line, values, '');

export const faultsOfLines = (lines: unknown): InputError[] => faultsAgainst(z.array(Line), lines, 'lines');

export function lineInputOf(values: Values): Values {
  return Object.fromEntries(
    LINE_SLOTS.flatMap(({ name }) => (values[name] === undefined ? [] : [[name, values[name]]])),
  );
}

/** A line of the file is a stored one with its item, or else with its number. */
function matchLines(wanted: Values[], stored: StoredLine[]): Map<Values, StoredLine> {
  const matches = new Map<Values, StoredLine>();
  const free = new Set(stored);
  const keys = [
    ({ line, item }: Values) => JSON.stringify([line, item]),
    ({ item }: Values) => item,
    ({ line }: Values) => line,
  ];
  for (const keyOf of keys) {
    const candidates = Map.groupBy(free, keyOf);
    for (const line of wanted.filter((one) => !matches.has(one))) {
      const match = isGiven(keyOf(line)) ? candidates.get(keyOf(line))?.shift() : undefined;
      if (match && free.delete(match)) matches.set(line, match);
    }
  }
  return matches;
}

/** Removals come last, since an order is never without a line. */
export function lineCommandsOf(wanted: Values[], stored: StoredLine[]): LineCommand[] {
  const matches = matchLines(wanted, stored);
  const kept = new Set(matches.values());
  return [
    ...wanted.flatMap((line, index): LineCommand[] => {
      const match = matches.get(line);
      if (!match) return [['AddOrderLine', lineInputOf(line), index]];
      const changed = LINE_SLOTS.filter(
        ({ name, kind }) => line[name] !== undefined && !isSameValue(kind, line[name], match[name]),
      );
      const input = Object.fromEntries(changed.map(({ name }) => [name, line[name]]));
      return changed.length > 0 ? [['ChangeOrderLine', { line: match.line, ...input }, index]] : [];
    }),
    ...stored.filter((line) => !kept.has(line)).map(({ line }): LineCommand => ['RemoveOrderLine', { line }]),
  ];
}
