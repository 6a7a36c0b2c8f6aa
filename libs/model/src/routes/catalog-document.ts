import { z } from 'zod';
import { ACTIONS, type Catalog, isDeclared, type Reference, type ResourceType } from '#catalog';
import { rulesOf } from '#permissions';

export const CatalogDocument = z.object({
  types: z.array(
    z.object({
      name: z.string(),
      origin: z.enum(['coded', 'declared']),
      description: z.string(),
      extends: z.string().nullable(),
      abstract: z.boolean(),
      label: z.string().nullable(),
      sort: z.string().nullable(),
      owner: z.string(),
      feedDate: z.string(),
      publishing: z.boolean(),
      access: z.record(z.string(), z.array(z.string())).describe('For each action, the rules of which one must hold.'),
      rules: z.record(z.string(), z.string()),
      unique: z.record(z.string(), z.array(z.string())),
      fields: z.array(
        z.looseObject({ name: z.string(), kind: z.string(), required: z.boolean(), declared: z.boolean() }),
      ),
      relations: z.array(
        z.looseObject({
          name: z.string().nullable().describe('Null for a ref to this type that has no reverse name.'),
          direction: z.enum(['forward', 'reverse']),
          to: z.array(z.string()).nullable().describe('Null for any type.'),
          kind: z.string().describe('`ref`, or the kind of a declared relation.'),
          field: z.string().describe('The ref field or the declared relation behind it.'),
        }),
      ),
    }),
  ),
});

export type CatalogDocument = z.infer<typeof CatalogDocument>;

export function describeType(catalog: Catalog, type: ResourceType): CatalogDocument['types'][number] {
  const { name, description, parent, spec, lineage } = type;
  const reverseName = (reference: Reference): string | null =>
    type.relations.get(reference.field.reverse ?? '') === reference ? (reference.field.reverse ?? null) : null;
  return {
    name,
    origin: type.isDeclared ? 'declared' : 'coded',
    description,
    extends: parent?.name ?? null,
    abstract: spec.abstract ?? false,
    label: type.option('label') ?? null,
    sort: type.sort ?? null,
    owner: type.option('owner') ?? '_createdBy',
    feedDate: type.option('feedDate') ?? '_createdAt',
    publishing: type.isPublishing,
    access: Object.fromEntries(ACTIONS.map((action) => [action, rulesOf(catalog, type, action).sources])),
    rules: Object.fromEntries(lineage.flatMap((one) => Object.entries(one.spec.rules ?? {}))),
    unique: Object.fromEntries(lineage.flatMap((one) => Object.entries(one.spec.unique ?? {}))),
    fields: [...type.fields].map(([fieldName, field]) => {
      const { kind, options, multiple, to, reverse, onDelete } = field;
      const facts = isDeclared(field) ? { ...field.spec, to } : { kind, options, multiple, to, reverse, onDelete };
      return { name: fieldName, ...facts, required: !field.nullable, declared: isDeclared(field) };
    }),
    relations: [
      ...[...type.fields]
        .filter(([, { kind }]) => kind === 'ref')
        .map(([field, { to = null }]) => ({ name: field, kind: 'ref', direction: 'forward' as const, to, field })),
      ...catalog.relations.flatMap(({ name: field, spec: declared, owner, targets, isSymmetric }) => [
        ...(type.isA(owner.name)
          ? [{ ...declared, name: field, direction: 'forward' as const, to: targets.map((one) => one.name), field }]
          : []),
        ...(!isSymmetric && targets.some((one) => type.isA(one.name))
          ? [
              {
                kind: declared.kind,
                name: declared.reverse ?? null,
                direction: 'reverse' as const,
                to: [owner.name],
                field,
              },
            ]
          : []),
      ]),
      ...catalog.references
        .filter(({ field }) => type.fits(field))
        .map((reference) => ({
          name: reverseName(reference),
          kind: 'ref',
          direction: 'reverse' as const,
          to: [reference.holder.name],
          field: reference.name,
        })),
    ],
  };
}
