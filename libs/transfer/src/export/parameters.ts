import { z } from 'zod';
import { selectionShape, shapingShape } from '#query';
import { WRITE_FORMATS } from '#tables';

export const PairParameters = z
  .strictObject({
    format: z.enum(WRITE_FORMATS).default('csv'),
    ...selectionShape,
    sort: z
      .string()
      .optional()
      .describe('Expressions separated by commas, `-` for descending. Nulls last, ties by id.'),
  })
  .omit({ deleted: true });

export const ExportParameters = PairParameters.extend({
  deleted: selectionShape.deleted,
  fields: shapingShape.fields.describe('Only these, separated by commas, with id.'),
});

export type PairParameters = z.output<typeof PairParameters>;
export type ExportParameters = z.output<typeof ExportParameters>;
