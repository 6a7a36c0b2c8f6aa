import { z } from 'zod';
import { BooleanText, WholeNumberText } from '#common';
import { Currency } from '#money';
import { Repeatable } from '#query';
import { READ_FORMATS } from '#tables';

const Column = z.string().min(1).optional();

const fileShape = {
  format: z.enum(READ_FORMATS).optional().describe('By default, the content decides.'),
  delimiter: z.string().optional().describe('One character, or `tab`.'),
  encoding: z.string().optional().describe('Such as utf-8, utf-16le or windows-1252.'),
  sheet: z.string().optional().describe('The sheet of a workbook.'),
  headerRow: WholeNumberText(1).optional().describe('The row that holds the headers.'),
  null: z.string().optional().describe('Text that counts as an empty cell.'),
  dateOrder: z.enum(['dmy', 'mdy']).optional(),
  decimal: z.enum(['comma', 'point']).optional().describe('The decimal mark.'),
  ignore: Repeatable(1000).describe('Columns to skip, separated by commas.'),
  map: Repeatable(1000)
    .refine((pairs) => pairs.every((pair) => /.:[^:]+$/s.test(pair)), 'must be COLUMN:FIELD')
    .describe('COLUMN:FIELD, for a header that is not the name of its field.'),
};

export type FileParameters = z.output<z.ZodObject<typeof fileShape>>;

const commonShape = { ...fileShape, dryRun: BooleanText.default(false).describe('Only reports.') };

export const RecordParameters = z.strictObject({ ...commonShape, id: Column.describe('The column of ids.') });

export const LinkParameters = z.strictObject({
  ...commonShape,
  from: Column.describe('The column of the records that have the relation. By default, the first.'),
  to: Column.describe('The column of their targets. By default, the second.'),
});

const linesShape = Object.fromEntries(Object.entries(fileShape).map(([name, schema]) => [`lines.${name}`, schema])) as {
  [Name in keyof typeof fileShape as `lines.${Name}`]: (typeof fileShape)[Name];
};

export const OrderParameters = RecordParameters.extend({
  currency: Currency.optional().describe('For new orders whose rows name none.'),
  customerType: z.string().optional().describe('The type of customers that are bare ids.'),
  itemType: z.string().optional().describe('The type of items that are bare ids.'),
  ...linesShape,
  'lines.order': Column.describe("The column with each line's order."),
});

export type RecordParameters = z.output<typeof RecordParameters>;
export type LinkParameters = z.output<typeof LinkParameters>;
export type OrderParameters = z.output<typeof OrderParameters>;

/** How values are spelled holds for both files, unless the lines have their own. */
export function linesParametersOf(given: OrderParameters): FileParameters {
  const own = Object.fromEntries(
    Object.keys(fileShape).map((name) => [name, given[`lines.${name}` as keyof OrderParameters]]),
  ) as FileParameters;
  return {
    ...own,
    null: own.null ?? given.null,
    dateOrder: own.dateOrder ?? given.dateOrder,
    decimal: own.decimal ?? given.decimal,
  };
}
