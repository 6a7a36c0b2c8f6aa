import { z } from 'zod';
import { BooleanText, IsoDate } from '#common';

/** A parameter that may be given several times. */
export function Repeatable(most: number): z.ZodType<string[]> {
  return z
    .union([z.string(), z.array(z.string())])
    .optional()
    .transform((given) => [given ?? []].flat())
    .refine((all) => all.length <= most, `may be given ${most} times`);
}

export const Names = Repeatable(32).transform((lists) =>
  lists
    .flatMap((list) => list.split(','))
    .map((name) => name.trim())
    .filter(Boolean),
);

export const Deleted = z.enum(['include', 'only']).optional().describe('Whether deleted records count too, or alone.');

export const On = z
  .union([IsoDate, z.literal('all')], 'must be a date such as 2026-03-10, or all')
  .optional()
  .describe('The day on which period relations are read, or `all`. Today by default.');

export const View = z
  .enum(['draft', 'published'])
  .optional()
  .describe('Which version of types with publishing is shown, filtered and sorted. The draft by default.');

export const selectionShape = {
  filter: Repeatable(32).describe('An expression. When repeated, all must hold.'),
  search: z
    .string()
    .max(1000)
    .optional()
    .describe('Words that must all occur in the text fields, in any case and accents.'),
  deleted: Deleted,
  on: On,
  view: View,
};

export const shapingShape = {
  fields: Names.describe('Only these, separated by commas, with id and _ref.'),
  include: Names.describe('Paths such as order.customer, separated by commas.'),
  label: BooleanText.default(false).describe(
    'Adds `_label`, a name for people, to each resource and each included one.',
  ),
};

export type Selection = z.output<z.ZodObject<typeof selectionShape>>;
export type Shaping = z.output<z.ZodObject<typeof shapingShape>>;
