import { randomUUID } from 'node:crypto';
import { suggest } from '#common';
import { BUILT_IN_RECIPES } from './built-in-recipes.js';
import { Choices } from './choices.js';
import { sampleValue } from './sample-value.js';
import { type Field, type FieldOf, namesOf, needsValue, type RecordType, type Values } from './schema.js';

/** A record to make, and how the one that was asked for comes to need it. */
export interface Step {
  type: RecordType;
  id: string;
  /** Field names, from the record that was asked for. */
  path: string[];
  values: Values;
}

export interface PlanSources {
  types: RecordType[];
  actor: string;
  defaults: Record<string, Values | undefined>;
  /** By type: a record that exists, for a type of which none can be made. */
  existing: Map<string, string>;
  /** Starts a record, and answers which of its values each field takes. */
  numbering(type: RecordType): (field: Field) => number;
}

/** No record of these types can be made first. */
export class MissingTarget extends Error {
  constructor(
    readonly path: string[],
    readonly targets: string[],
  ) {
    super();
  }
}

const refOf = ({ type, id }: Step): string => `${type.name}/${id}`;

function byFieldName({ fields }: RecordType, values: Values = {}): Values {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return Object.fromEntries(
    given.map(([key, value]) => [fields.find((field) => namesOf(field).includes(key))?.name ?? key, value]),
  );
}

/** The records to make for one that is asked for, each after those that it refers to. */
export class Plan {
  readonly steps: Step[] = [];
  /** How long a chain of records each type needs. A type that can never be made has none. */
  private readonly depths = new Map<RecordType, number>();

  constructor(private readonly sources: PlanSources) {
    for (let depth = 0, known = -1; known < this.depths.size; depth++) {
      known = this.depths.size;
      const ready = sources.types.filter((type) => !this.depths.has(type) && this.isReady(type));
      for (const type of ready) this.depths.set(type, depth);
    }
  }

  addRequested(name: string, overrides: Values): void {
    const { types } = this.sources;
    if (!types.some((type) => type.name === name)) {
      const names = types.map((type) => type.name);
      throw new Error(`There is no type ${name}${suggest(name, names) || '.'}`);
    }
    const kinds = this.kindsOf([name]);
    const type = kinds.find((kind) => kind.name === name) ?? this.simplest(kinds) ?? kinds[0];
    if (!type) throw new Error(`Cannot make a ${name}: it is abstract without a subtype, or has commands of its own.`);
    this.add(type, [], [], overrides);
  }

  /** The types that could be made for a ref to these. */
  private kindsOf(names: string[]): RecordType[] {
    return this.sources.types.filter(
      ({ name, lineage, isAbstract, isDeclared }) =>
        !isAbstract && (isDeclared || BUILT_IN_RECIPES.has(name)) && lineage.some((one) => names.includes(one)),
    );
  }

  private simplest(kinds: RecordType[]): RecordType | undefined {
    const cost = (type: RecordType): number => (this.depths.get(type) ?? 0) * 100 + type.lineage.length;
    return kinds.filter((type) => this.depths.has(type)).sort((one, other) => cost(one) - cost(other))[0];
  }

  private existing(names: string[]): string | undefined {
    return names.map((name) => this.sources.existing.get(name)).find(Boolean);
  }

  private defaultsOf(type: RecordType): Values {
    const layers = type.lineage.map((name) => byFieldName(type, this.sources.defaults[name])).reverse();
    return Object.assign({}, ...layers) as Values;
  }

  private isReady(type: RecordType): boolean {
    const defaults = this.defaultsOf(type);
    return type.fields.every((field) => {
      if (field.kind !== 'ref' || field.loose || !needsValue(field) || field.name in defaults) return true;
      const to = [field.to].flat();
      return (this.simplest(this.kindsOf(to)) ?? this.existing(to)) !== undefined;
    });
  }

  private add(type: RecordType, path: string[], holders: Step[], overrides: Values = {}): string {
    const values = { ...this.defaultsOf(type), ...byFieldName(type, overrides) };
    const { id = randomUUID() } = values as { id?: string };
    delete values.id;
    const step: Step = { type, id, path, values };
    const chain = [...holders, step];

    const numberOf = this.sources.numbering(type);
    new Choices(type.fields, values, numberOf).fill();
    for (const field of type.fields.filter((one) => needsValue(one) && !(one.name in values))) {
      values[field.name] =
        field.kind === 'ref' ? this.targetOf(field, step, chain) : sampleValue(field, numberOf(field));
    }
    for (const [name, inputOf] of Object.entries(BUILT_IN_RECIPES.get(type.name)?.inputs ?? {})) {
      values[name] ??= inputOf((wanted) => this.partyOf(wanted, [...path, name], chain));
    }
    this.steps.push(step);
    return refOf(step);
  }

  private targetOf(field: FieldOf<'ref'>, holder: Step, chain: Step[]): string {
    const to = [field.to].flat();
    const path = [...holder.path, field.name];
    const kinds = this.kindsOf(to);
    const isUnderWay = (type: RecordType): boolean => chain.some((step) => step.type === type);
    const type = this.simplest(field.loose ? kinds.filter((kind) => !isUnderWay(kind)) : kinds);
    if (type) {
      // Sharing keeps a plan small. Two refs of one record differ, as a rule may well ask.
      const taken = Object.values(holder.values);
      const shared = this.steps.find((step) => step.type === type && !taken.includes(refOf(step)));
      return shared && !field.isUnique ? refOf(shared) : this.add(type, path, chain);
    }
    if (field.loose) {
      const above = chain.findLast((step) => kinds.includes(step.type));
      if (above && !field.acyclic && !field.isUnique) return refOf(above);
      return `${String(kinds[0]?.name ?? to[0])}/${randomUUID()}`;
    }
    const existing = this.existing(to);
    if (!existing) throw new MissingTarget(path, to);
    return existing;
  }

  private partyOf(name: string, path: string[], chain: Step[]): string {
    // One of a type that is under way might lead here again.
    const type = this.simplest(this.kindsOf([name]).filter((kind) => chain.every((step) => step.type !== kind)));
    return type ? this.add(type, path, chain) : this.sources.actor;
  }
}

export function commandOf({ type, id, values }: Step): { name: string; input: Values } {
  const recipe = BUILT_IN_RECIPES.get(type.name);
  if (!recipe) return { name: 'CreateRecord', input: { type: type.name, id, fields: values } };
  const isField = ([key]: [string, unknown]): boolean => type.fields.some(({ name }) => name === key);
  const entries = Object.entries(values);
  const fields = type.fields.length > 0 ? { fields: Object.fromEntries(entries.filter(isField)) } : {};
  return {
    name: recipe.command,
    input: { id, ...Object.fromEntries(entries.filter((one) => !isField(one))), ...fields },
  };
}
