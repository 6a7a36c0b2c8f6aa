import { sql } from 'kysely';
import { ACTIONS, type Catalog, isComputed } from '#catalog';
import type { InputError } from '#common';
import { ExpressionError, expressionOf, feedDateOf, membersOf, ownerOf, type Reads, sortKeysOf } from '#expressions';
import { compilerFor, draftsOf, GIVEN } from '#fields';
import { AccessRules } from '#permissions';
import { faultsOfOptions } from './check-options.js';

/** Finding a fault may take long, and the tenant's commands wait meanwhile. */
const MAX_FAULTS = 5;

function attempt(faults: InputError[], path: string, compile: () => unknown): void {
  if (faults.length >= MAX_FAULTS) return;
  try {
    compile();
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    faults.push({ path: `types.${path}`, message: error.explanation });
  }
}

/** Computed fields and matches, which other expressions may use. */
function faultsOfDefinitions(catalog: Catalog): InputError[] {
  const faults: InputError[] = [];
  for (const type of catalog.types) {
    for (const field of type.ownFields.filter(isComputed)) {
      const { context, self } = compilerFor(catalog, type);
      // Nothing is stored for the past, so reading it expands every computed field on the way.
      const past = { ...self, target: { ...self.target, position: sql`0` } };
      attempt(faults, `${type.name}.fields.${field.name}.compute`, () => expressionOf(context, field, past));
    }
  }
  for (const definition of catalog.relations.filter(({ spec }) => spec.kind === 'match')) {
    const { context, self } = compilerFor(catalog, definition.owner);
    attempt(faults, `${definition.owner.name}.relations.${definition.name}.where`, () =>
      membersOf(context, self, { definition, isReverse: false }),
    );
  }
  return faults;
}

function requireTraceable({ untraceable: [untraceable] }: Reads): void {
  if (untraceable) throw new ExpressionError(`cannot use ${untraceable}, which changes without an event of its own`);
}

/** Each part of a unique constraint on its own, so that a fault names the part. */
function faultsOfUniqueParts(catalog: Catalog): InputError[] {
  const faults: InputError[] = [];
  for (const type of catalog.types) {
    for (const [name, parts] of Object.entries(type.spec.unique ?? {})) {
      for (const [index, source] of parts.entries()) {
        attempt(faults, `${type.name}.unique.${name}.${index}`, () => {
          const compiler = compilerFor(catalog, type);
          compiler.value(source);
          // Keys that were claimed today would be wrong tomorrow.
          if (compiler.context.reads.isDated) throw new ExpressionError('cannot use a period relation');
          requireTraceable(compiler.context.reads);
        });
      }
    }
  }
  return faults;
}

function faultsOfUses(catalog: Catalog): InputError[] {
  const faults: InputError[] = [];
  for (const { path, compile } of draftsOf(catalog)) {
    attempt(faults, path, () => {
      requireTraceable(compile().reads);
    });
  }
  for (const type of catalog.types) {
    const { sort, label } = type.spec;
    if (sort !== undefined)
      attempt(faults, `${type.name}.sort`, () => sortKeysOf(compilerFor(catalog, type), type.sort ?? ''));
    if (label !== undefined) attempt(faults, `${type.name}.label`, () => compilerFor(catalog, type).value(label));
    for (const [option, compile] of Object.entries({ owner: ownerOf, feedDate: feedDateOf })) {
      if (option in type.spec)
        attempt(faults, `${type.name}.${option}`, () => compile(compilerFor(catalog, type), type));
    }
  }
  return faults;
}

function faultsOfAccess(catalog: Catalog): InputError[] {
  const faults: InputError[] = [];
  const rules = new AccessRules({ catalog, ...GIVEN, member: { actor: 'user/any', roles: ['any'] } });
  for (const type of catalog.types) {
    const conditions = [
      ...ACTIONS.map((action) => [`access.${action}`, type.spec.access?.[action]] as const),
      ...type.ownFields.map(({ name, spec }) => [`fields.${name}.read`, spec.read] as const),
    ];
    for (const [path, source] of conditions) {
      if (source !== undefined)
        attempt(faults, `${type.name}.${path}`, () => rules.holds(String(source), 'item', type));
    }
  }
  return faults;
}

/** The faults that show only once a model's types and names fit together. Each stage relies on those before. */
export function checkModel(catalog: Catalog): InputError[] {
  for (const stage of [faultsOfOptions, faultsOfDefinitions, faultsOfUniqueParts, faultsOfUses, faultsOfAccess]) {
    const faults = stage(catalog);
    if (faults.length > 0) return faults;
  }
  return [];
}
