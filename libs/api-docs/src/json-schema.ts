import { z } from 'zod';

export type JsonSchema = z.core.JSONSchema.BaseSchema;

export function jsonSchemaOf(
  schema: z.ZodType,
  io: 'input' | 'output',
  target: 'draft-2020-12' | 'draft-07' = 'draft-2020-12',
): JsonSchema {
  const document = z.toJSONSchema(schema, { io, target, unrepresentable: 'any' });
  delete document.$schema;
  return document;
}
