import Big from 'big.js';
import { z } from 'zod';
import type { DeclaredField, FieldSpec, ResourceType } from '#catalog';
import { AnyJson, Decimal, IsoDate, IsoTime, LongNumber, suggest } from '#common';

type Spec<Kind> = Extract<FieldSpec, { kind: Kind }>;

/** Values by field name, before their type is known. They are not copied, so no name is lost. */
export const GivenFields = z
  .custom<Record<string, unknown>>(
    (value) => typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof LongNumber),
    'must be an object of field names and values',
  )
  .meta({ type: 'object' });

/** A field's bounds, in the form of its stored values. */
export function boundsOf(spec: FieldSpec): { min?: string; max?: string } {
  if (!('min' in spec) && !('max' in spec)) return {};
  const form = spec.kind === 'datetime' ? IsoTime : spec.kind === 'date' ? IsoDate : Decimal;
  return { min: form.safeParse(spec.min).data, max: form.safeParse(spec.max).data };
}

export function isBelow({ kind }: FieldSpec, one: string | number, other: string | number): boolean {
  return kind === 'date' || kind === 'datetime' ? one < other : new Big(one).lt(other);
}

function bounded(schema: z.ZodType<string | number>, spec: FieldSpec): z.ZodType<string | number> {
  const { min, max } = boundsOf(spec);
  return schema.superRefine((value, context) => {
    if (context.issues.length > 0) return;
    if (min !== undefined && isBelow(spec, value, min)) context.addIssue(`must be at least ${min}`);
    if (max !== undefined && isBelow(spec, max, value)) context.addIssue(`must be at most ${max}`);
  });
}

function decimalOf({ scale }: Spec<'decimal'>): z.ZodType<string> {
  if (scale === undefined) return Decimal;
  return Decimal.refine(
    (value) => new Big(value).round(scale).eq(value),
    `must have at most ${scale} decimals`,
  ).transform((value) => new Big(value).toFixed(scale));
}

function choiceOf({ options = [], multiple }: DeclaredField): z.ZodType {
  const shown = options.slice(0, 20).join(', ') + (options.length > 20 ? ', …' : '');
  const one = z.enum(options, {
    error: ({ input }) => `must be one of ${shown}${typeof input === 'string' ? suggest(input, options) : ''}`,
  });
  return multiple
    ? z.array(one).refine((chosen) => new Set(chosen).size === chosen.length, 'must name each option once')
    : one;
}

function build(field: DeclaredField): z.ZodType {
  const { spec } = field;
  switch (spec.kind) {
    case 'text': {
      const { maxLength = Infinity } = spec;
      const fits = (text: string): boolean => text.length <= maxLength || Array.from(text).length <= maxLength;
      return z.string().refine(fits, `must have at most ${maxLength} characters`).meta({ maxLength: spec.maxLength });
    }
    case 'integer':
      return bounded(z.int(), spec);
    case 'decimal':
      return bounded(decimalOf(spec), spec);
    case 'date':
      return bounded(IsoDate, spec);
    case 'datetime':
      return bounded(IsoTime, spec);
    case 'boolean':
      return z.boolean();
    case 'json':
      return AnyJson;
    case 'choice':
      return choiceOf(field);
    case 'sequence':
      return z.never('is a sequence, which Relata numbers; leave it out');
    case 'ref':
      return z.union([z.string(), GivenFields], 'must be a ref, an id, or a lookup such as {"email": "a@example.com"}');
  }
}

const schemas = new WeakMap<DeclaredField, z.ZodType>();

/** What a field accepts, apart from null. It gives the value as it is stored; a ref has yet to be resolved. */
export function inputSchemaOf(field: DeclaredField): z.ZodType {
  let schema = schemas.get(field);
  if (!schema) schemas.set(field, (schema = build(field)));
  return schema;
}

/** The `fields` of a new resource, for documents. */
export function creationSchemaOf({ writtenFields }: ResourceType): z.ZodType {
  const shape = writtenFields
    .filter(({ kind }) => kind !== 'sequence')
    .map((field) => {
      const isNeeded = field.spec.required && !('default' in field.spec);
      return [field.name, isNeeded ? inputSchemaOf(field) : inputSchemaOf(field).nullish()] as const;
    });
  return z.object(Object.fromEntries(shape));
}
