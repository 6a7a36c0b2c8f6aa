import { z } from 'zod';
import { AnyJson, Decimal, IsoDate, IsoTime } from '#common';

const KEYWORDS = ['true', 'false', 'null', 'in'];

const Name = z
  .string()
  .regex(/^[A-Za-z]\w{0,62}$/, 'must be a name of up to 63 letters, digits or _ that starts with a letter')
  .refine((name) => !KEYWORDS.includes(name), 'is a word of the expression language; choose another name');

const Expression = z.string().min(1);

/** Checks a value, and keeps it as it was written. */
function asWritten(
  schema: z.ZodType,
  what: string,
  type: ('string' | 'number')[],
): z.ZodOptional<z.ZodType<string | number>> {
  return z
    .custom<string | number>((value) => schema.safeParse(value).success, `must be ${what}`)
    .meta({ type })
    .optional();
}

function range(bound: z.ZodOptional<z.ZodType<string | number>>): Record<'min' | 'max', typeof bound> {
  return { min: bound, max: bound };
}

const Condition = z.union([Expression, z.boolean()], 'must be an expression');

const naming = {
  read: Condition.optional().describe('Who may read it, over the record, _actor and _roles. Others get null.'),
  index: z.boolean().optional().describe('Makes filtering and sorting by this field fast.'),
  aliases: z.array(Name).max(20).optional().describe('Other names. List the old name here to rename a field.'),
  description: z.string().optional(),
};

const common = {
  ...naming,
  required: z.boolean().optional(),
  default: AnyJson.optional(),
  personal: z.boolean().optional().describe('Seals its values in the log, so that EraseRecord can erase them.'),
  compute: Expression.optional().describe('Makes it read-only, and always the value of this expression.'),
};

const relating = {
  to: z.union([Name, z.array(Name).min(1)], 'must be a type, or a list of types'),
  reverse: Name.optional().describe('The name by which a target lists the records that refer to it.'),
  where: Expression.optional().describe('Limits the targets. In it, _owner is the record that refers to them.'),
};

const acyclic = z.boolean().optional().describe('Following it never leads back to the start.');

const Options = z.array(z.string().min(1).max(500));

export const FieldSpec = z.discriminatedUnion(
  'kind',
  [
    z.strictObject({ kind: z.literal('text'), ...common, maxLength: z.int().min(1).optional() }),
    z.strictObject({ kind: z.literal('integer'), ...common, ...range(z.int().optional()) }),
    z.strictObject({
      kind: z.literal('decimal'),
      ...common,
      ...range(asWritten(Decimal, 'a decimal', ['string', 'number'])),
      scale: z.int().min(0).max(38).optional().describe('The digits after the point. A value with more is refused.'),
    }),
    z.strictObject({ kind: z.literal('boolean'), ...common }),
    z.strictObject({ kind: z.literal('date'), ...common, ...range(asWritten(IsoDate, 'a date', ['string'])) }),
    z.strictObject({
      kind: z.literal('datetime'),
      ...common,
      ...range(asWritten(IsoTime, 'an RFC 3339 time', ['string'])),
    }),
    z.strictObject({ kind: z.literal('json'), ...common }),
    z.strictObject({
      kind: z.literal('choice'),
      ...common,
      options: z.union(
        [Options.min(1), z.record(z.string(), Options)],
        'must be a list of texts, or with `by` a map of such lists',
      ),
      multiple: z.boolean().optional(),
      by: Name.optional().describe('The field whose value picks the list of options.'),
    }),
    z.strictObject({
      kind: z.literal('sequence'),
      ...naming,
      required: z.boolean().optional(),
      per: Name.optional().describe('Counts apart for each value of this field.'),
    }),
    z.strictObject({
      kind: z.literal('ref'),
      ...common,
      ...relating,
      acyclic,
      onDelete: z.enum(['restrict', 'cascade', 'clear', 'keep']).optional(),
      pinned: z.boolean().optional().describe('Shows the target as it was when the ref was set.'),
      loose: z.boolean().optional().describe('Lets the target be missing.'),
    }),
  ],
  'must have a kind: text, integer, decimal, boolean, date, datetime, json, choice, sequence or ref',
);

export type FieldSpec = z.infer<typeof FieldSpec>;

function Named<Item extends z.ZodType>(item: Item, most: number): z.ZodType<Record<string, z.output<Item>>> {
  const named = z.record(Name, item).refine((items) => Object.keys(items).length <= most, `may have ${most} entries`);
  // A record would pass over this one key without a word.
  return z.preprocess((given, context) => {
    if (Object.hasOwn(given ?? {}, '__proto__'))
      context.addIssue({ code: 'custom', path: ['__proto__'], message: 'is not a name' });
    return given;
  }, named);
}

const linking = {
  ...relating,
  acyclic,
  description: z.string().optional(),
  min: z.int().min(0).optional().describe('The fewest links that removing one may leave.'),
  max: z.int().min(1).optional(),
};

const linkFields = { fields: Named(FieldSpec, 50).nullish().describe("The link's own.") };

export const RelationSpec = z.discriminatedUnion(
  'kind',
  [
    z.strictObject({ kind: z.literal('many'), ...linking, ...linkFields, symmetric: z.boolean().optional() }),
    z.strictObject({ kind: z.literal(['ordered', 'pair', 'period']), ...linking, ...linkFields }),
    z.strictObject({ kind: z.literal('group'), ...linking }),
    z.strictObject({ kind: z.literal('match'), ...relating, where: Expression, description: z.string().optional() }),
  ],
  'must have a kind: many, ordered, pair, group, period or match',
);

export type RelationSpec = z.infer<typeof RelationSpec>;

export const ACTIONS = ['read', 'create', 'update', 'delete'] as const;
export type Action = (typeof ACTIONS)[number];

const TypeSpec = z.strictObject({
  description: z.string().optional(),
  extends: Name.optional(),
  abstract: z.boolean().optional().describe('Has no records of its own.'),
  fields: Named(FieldSpec, 250).nullish(),
  relations: Named(RelationSpec, 100).nullish(),
  rules: Named(Expression, 100).nullish().describe('Named expressions that no change may make false.'),
  unique: Named(z.array(Expression).min(1).max(16), 20)
    .nullish()
    .describe('Named lists of expressions. Deleted records and nulls do not count.'),
  sort: z
    .union([Expression, z.array(Expression)])
    .optional()
    .describe('The order of its lists.'),
  label: Expression.optional().describe('An expression that names a record for people.'),
  owner: Expression.optional().describe('Whom a record belongs to. By default, _createdBy.'),
  feedDate: Expression.optional().describe('Its date or time in a feed. By default, _createdAt.'),
  access: z
    .partialRecord(z.enum(ACTIONS), Condition)
    .nullish()
    .describe('What those who are no admins may do, over the record, _actor and _roles. By default, nothing.'),
  publishing: z.boolean().optional().describe('Gives each record a draft and a published version.'),
});

export type TypeSpec = z.infer<typeof TypeSpec>;

export const ModelSpec = z.strictObject({
  $schema: z.string().optional(),
  strict: z.boolean().optional().describe('Refuses refs to types that are neither coded nor declared.'),
  types: Named(TypeSpec.nullable(), 500),
});

export type ModelSpec = z.infer<typeof ModelSpec>;

export function typesIn({ types }: ModelSpec): Map<string, TypeSpec> {
  return new Map(Object.entries(types).map(([name, spec]) => [name, spec ?? {}]));
}

/** A type and those that it extends, nearest first. It ends early at an unknown type or a cycle. */
export function lineageOf(types: Map<string, TypeSpec>, name: string): string[] {
  const lineage: string[] = [];
  for (let next: string | undefined = name; next && types.has(next) && !lineage.includes(next);) {
    lineage.push(next);
    next = types.get(next)?.extends;
  }
  return lineage;
}

/** Whether each link shows from both ends under the one name. A pair of two different types has a name on each. */
export function isSymmetric(owner: string, spec: RelationSpec): boolean {
  if (spec.kind === 'pair') return [spec.to].flat().includes(owner);
  return spec.kind === 'group' || (spec.kind === 'many' && spec.symmetric === true);
}
