import { sql } from 'kysely';
import { z } from 'zod';
import { isDeclared, memberTypesOf, type ResourceType } from '#catalog';
import { Problem, Ref, suggest } from '#common';
import { allOf, type Sql } from '#database';
import { boundResource, type Context, holdsFor, isPresent, type Scalar } from '#expressions';
import type { Caller } from '#http';
import type { Reading } from './reading.js';
import { unsavedRow } from './unsaved-row.js';

export const candidateShape = {
  candidatesFor: z
    .string()
    .regex(/^\w+\.\w+$/, 'must be a type and one of its refs or relations, such as task.assignee')
    .optional()
    .describe('A ref or a relation, as TYPE.NAME. Keeps the targets that its `to` and `where` allow. For admins.'),
  owner: Ref.optional().describe('With candidatesFor: the record that would refer to them. It need not exist yet.'),
  ownerFields: z.string().optional().describe("With candidatesFor: the owner's unsaved values, as a JSON object."),
};

export type CandidateParameters = z.output<z.ZodObject<typeof candidateShape>>;

/** A ref or a relation, from the side of the type that was named. */
interface Limit {
  where: string | undefined;
  /** The types at the far end. */
  types: ResourceType[];
  /** Which record `where` knows as `_owner`. A symmetric link must suit both. */
  owners: ('named' | 'candidate')[];
}

function limitOf({ catalog }: Reading, type: ResourceType, name: string): Limit {
  const relation = type.relations.get(name);
  if (relation && 'definition' in relation) {
    const { spec, isSymmetric } = relation.definition;
    const owners: Limit['owners'] = isSymmetric ? ['named', 'candidate'] : [relation.isReverse ? 'candidate' : 'named'];
    return { where: spec.where, types: memberTypesOf(relation), owners };
  }
  const field = relation?.field ?? type.field(name);
  if (field?.kind !== 'ref') {
    const hint = suggest(name, type.memberNames);
    throw Problem.invalidQuery('candidatesFor', `${name} is not a ref or a relation of ${type.name}${hint}`);
  }
  const where = isDeclared(field) && field.spec.kind === 'ref' ? field.spec.where : undefined;
  if (relation) return { where, types: [relation.holder], owners: ['candidate'] };
  return { where, types: field.to?.flatMap((to) => catalog.find(to) ?? []) ?? catalog.types, owners: ['named'] };
}

/** The conditions under which a list's item may become a target of an owner that is being edited. */
export async function candidateConditions(
  reading: Reading,
  caller: Caller,
  context: Context,
  item: Scalar,
  { candidatesFor, owner, ownerFields }: CandidateParameters,
): Promise<Sql[]> {
  if (candidatesFor === undefined) {
    if (owner === undefined && ownerFields === undefined) return [];
    throw Problem.invalidQuery('candidatesFor', 'is needed with owner and ownerFields');
  }
  // With values of their own choice, a member could probe what a `where` reads.
  if (!caller.isAdmin) throw new Problem('forbidden', 'candidatesFor needs the role admin.');
  const [typeName = '', name = ''] = candidatesFor.split('.');
  const type = reading.catalog.require(typeName);
  const { where, types, owners } = limitOf(reading, type, name);

  const [only, other] = types;
  const fitsAlways = only && !other && item.target?.types?.every((listed) => listed.isA(only.name));
  // Among several types, a name that one lacks is null for it.
  const candidate: Scalar = { ...item, target: fitsAlways ? { ...item.target, isMember: true } : { types } };
  const fits = fitsAlways ? [] : [isPresent(context, candidate, { deleted: 'include' })];
  if (where === undefined) return fits;

  const row = await unsavedRow(reading, type, owner, ownerFields);
  const named = boundResource('unsaved', type, { isMember: true });
  // Stored totals know nothing of the unsaved values.
  const fresh = context.fork({ worksOutAll: true });
  const tests = owners.map((side) =>
    side === 'named' ? holdsFor(fresh, where, candidate, named) : holdsFor(fresh, where, named, candidate),
  );
  return [...fits, sql`exists(select from ${row} unsaved where ${allOf(tests.map((test) => test.sql))})`];
}
