import type { Catalog, DeclaredField, Located, ResourceType } from '#catalog';
import { Id, idOf, Problem, Ref, typeOf } from '#common';
import type { UnitOfWork } from '#event-store';
import type { Permit } from '#permissions';
import { constraintsOf } from './constraints/constraints-of.js';
import { UniqueConstraint } from './constraints/unique-constraint.js';
import { inputSchemaOf } from './field-schema.js';

export interface Writing {
  work: UnitOfWork;
  catalog: Catalog;
  /** Unset for an admin, and for what follows from a command. */
  permit?: Permit;
}

/** A resource that the caller names. One that they may not read does not exist. */
export async function locateNamed({ work, catalog, permit }: Writing, ref: string): Promise<Located | undefined> {
  return !permit || (await permit.mayRefer(ref)) ? catalog.locate(ref, work) : undefined;
}

export interface ResolvedRef {
  ref: string;
  /** Unset for a loose ref whose target is missing. */
  target?: Located;
}

export const isLoose = ({ spec }: DeclaredField): boolean => spec.kind === 'ref' && spec.loose === true;

export function targetTypesOf(catalog: Catalog, { to = [] }: DeclaredField): ResourceType[] {
  return to.map((name) => catalog.require(name));
}

/** The ref that a text stands for. With one target type, a text that names no other known type is a bare id. */
export function refIn(catalog: Catalog, field: Pick<DeclaredField, 'to'>, text: string): string | undefined {
  const isRef = Ref.safeParse(text).success;
  const [only, other] = field.to ?? [];
  if (other !== undefined || (isRef && catalog.find(typeOf(text)))) return isRef ? text : undefined;
  return Id.safeParse(text).success ? `${String(only)}/${text}` : undefined;
}

async function byText(
  writing: Writing,
  field: DeclaredField,
  text: string,
  path: string,
  mayBeDeleted?: (ref: string) => boolean,
): Promise<ResolvedRef> {
  const { catalog } = writing;
  const wanted = `must be a ref to ${String(field.to?.join(' or '))}`;
  const ref = refIn(catalog, field, text);
  const named = ref === undefined ? undefined : catalog.find(typeOf(ref));
  if (ref === undefined || !named?.family.some((type) => type.fits(field)))
    throw Problem.invalid(path, `${wanted}, not ${text}`);

  const target = await locateNamed(writing, ref);
  if (target && !target.type.fits(field)) throw Problem.invalid(path, `${wanted}, and ${ref} is a ${target.type.name}`);
  if (target && (target.row._deletedAt === null || isLoose(field) || mayBeDeleted?.(target.row._ref)))
    return { ref: target.row._ref, target };
  if (!isLoose(field))
    throw new Problem('unknown-reference', `${path}: ${ref} ${target ? 'is deleted' : 'does not exist'}.`);
  // Unchecked, a mistyped type would pass for the start of an id.
  if (ref !== text && text.includes('/')) throw Problem.invalid(path, `${wanted}; write ${ref} if ${text} is an id`);
  if (!named.root) throw Problem.invalid(path, `${ref} does not exist yet, so name a type that is not abstract`);
  return { ref: `${named.root}/${idOf(ref)}` };
}

async function showsAll({ permit }: Writing, ref: string, keys: string[]): Promise<boolean> {
  const hidden = permit ? await permit.hiddenIn(ref) : [];
  return hidden?.every((key) => !keys.includes(key)) ?? false;
}

async function byLookup(
  writing: Writing,
  field: DeclaredField,
  lookup: Record<string, unknown>,
  path: string,
): Promise<ResolvedRef> {
  const { work, catalog } = writing;
  const found = new Set<string>();
  let isUnique = false;
  for (const type of new Set(targetTypesOf(catalog, field).flatMap(({ family }) => family))) {
    const fields = Object.keys(lookup).map((name) => type.declaredFields.find((own) => own.name === type.nameOf(name)));
    const constraint = constraintsOf(catalog)
      .filter((one) => one instanceof UniqueConstraint)
      .find((unique) => type.isA(unique.type.name) && unique.isOver(fields));
    if (!constraint) continue;
    isUnique = true;
    const values = new Map<string, unknown>();
    for (const [index, [name, given]] of Object.entries(lookup).entries()) {
      const part = fields[index] as DeclaredField;
      const { data, error } = part.kind === 'sequence' ? { data: Number(given) } : inputSchemaOf(part).safeParse(given);
      if (error) throw Problem.invalid(`${path}.${name}`, error.issues[0]?.message ?? 'is not valid');
      values.set(part.key, part.kind === 'ref' ? (await resolveRef(writing, part, data, `${path}.${name}`)).ref : data);
    }
    const holder = await constraint.holderOf(await work.sql(), work.tenant, Object.fromEntries(values));
    if (holder && (await showsAll(writing, holder, [...values.keys()]))) found.add(holder);
  }

  const [ref, other] = found;
  if (!isUnique)
    throw Problem.invalid(
      path,
      `a lookup needs the fields of a unique constraint of ${String(field.to?.join(' or '))}`,
    );
  if (other) throw Problem.invalid(path, `this lookup finds both ${String(ref)} and ${other}; name one of those`);
  if (!ref)
    throw new Problem(
      'unknown-reference',
      `${path}: no ${String(field.to?.join(' or '))} has ${JSON.stringify(lookup)}.`,
    );
  return byText(writing, field, ref, path);
}

/** Turns a ref, a bare id or a lookup by unique fields into the ref that is stored. */
export function resolveRef(
  writing: Writing,
  field: DeclaredField,
  given: unknown,
  path: string,
  mayBeDeleted?: (ref: string) => boolean,
): Promise<ResolvedRef> {
  return typeof given === 'string'
    ? byText(writing, field, given, path, mayBeDeleted)
    : byLookup(writing, field, given as Record<string, unknown>, path);
}
