import { type Catalog, isComputed, type ResourceType } from '#catalog';
import { isStored } from '#expressions';
import { compilerFor, type Constraint } from './constraint.js';
import { rulesOfRef, rulesOfRelation, rulesOfType } from './implied-rules.js';
import { Rule, type RuleDefinition } from './rule.js';
import { StoredField } from './stored-field.js';
import { UniqueConstraint } from './unique-constraint.js';

/** A constraint that has yet to be compiled. A model's check compiles each apart, to tell which one is at fault. */
export interface Draft {
  path: string;
  compile: () => Constraint;
}

/** The unique constraints and the rules of a model, declared and implied. */
export function draftsOf(catalog: Catalog): Draft[] {
  const ruleOn = (type: ResourceType, rule: RuleDefinition): Draft => ({
    path: rule.path,
    compile: () => new Rule(catalog, type, rule),
  });
  return [
    ...catalog.types.flatMap((type) => [
      ...Object.entries(type.spec.unique ?? {}).map(([name, expressions]) => ({
        path: `${type.name}.unique.${name}`,
        compile: () => new UniqueConstraint(catalog, type, name, expressions),
      })),
      ...type.ownFields.flatMap((field) => rulesOfRef(type, field)).map((rule) => ruleOn(type, rule)),
    ]),
    ...catalog.relations.flatMap(rulesOfRelation).map(([type, rule]) => ruleOn(type, rule)),
    ...catalog.types.flatMap((type) => rulesOfType(type).map((rule) => ruleOn(type, rule))),
  ];
}

/** Each comes after those that it reads. */
function storedFieldsOf(catalog: Catalog): StoredField[] {
  const all = catalog.types.flatMap((type) =>
    type.ownFields
      .filter(isComputed)
      .filter((field) => isStored(compilerFor(catalog, type).context, field))
      .map((field) => new StoredField(catalog, type, field)),
  );
  const ordered = new Set<StoredField>();
  const add = (stored: StoredField): void => {
    if (ordered.has(stored)) return;
    const read = stored.reads.all.flatMap((one) =>
      'field' in one ? one.types.map((type) => type.field(one.field)) : [],
    );
    all.filter(({ keeps }) => read.includes(keeps)).forEach(add);
    ordered.add(stored);
  };
  all.forEach(add);
  return [...ordered];
}

const compiled = new WeakMap<Catalog, Constraint[]>();

/** In the order in which they run: stored fields first, since the rest may read them. */
export function constraintsOf(catalog: Catalog): Constraint[] {
  let constraints = compiled.get(catalog);
  if (!constraints) {
    constraints = [...storedFieldsOf(catalog), ...draftsOf(catalog).map(({ compile }) => compile())];
    for (const [rank, constraint] of constraints.entries()) constraint.rank = rank;
    compiled.set(catalog, constraints);
  }
  return constraints;
}
