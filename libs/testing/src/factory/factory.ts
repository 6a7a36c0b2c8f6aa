import { hash } from 'node:crypto';
import { type AnyModel, isProblem, type ModelTypes, type Relata, type ResourceOf, type TypeName } from '#client';
import { adviceOnMissing, adviceOnRefusal } from './advice.js';
import { commandOf, MissingTarget, Plan, type PlanSources, type Step } from './plan.js';
import { type Field, type RecordType, recordTypesIn, type Values } from './schema.js';

const MAX_CLASHES = 50;

export interface FactoryOptions {
  /** By type: values for every record of it that is made, whether it is asked for or needed. */
  defaults?: Record<string, Record<string, unknown>>;
}

/** Makes valid records of a tenant's types, through a client with an admin key. */
export class Factory<Model extends ModelTypes = AnyModel> {
  private readonly client: Relata<AnyModel>;
  private readonly counts = new Map<string, number>();

  constructor(
    client: Relata<Model>,
    private readonly options: FactoryOptions = {},
  ) {
    this.client = client as unknown as Relata<AnyModel>;
  }

  /** Makes a record, and those that its required refs need: all of them, or none. */
  async make<Type extends TypeName<Model>>(
    type: Type,
    overrides: Record<string, unknown> = {},
  ): Promise<ResourceOf<Model, Type>> {
    const [catalog, { actor }] = await Promise.all([this.client.catalog(), this.client.me()]);
    const clashes: RecordType[] = [];
    const sources: PlanSources = {
      actor,
      types: recordTypesIn(catalog),
      defaults: this.options.defaults ?? {},
      existing: new Map(),
      numbering: (one) => this.numbering(one, clashes.includes(one)),
    };
    for (;;) {
      const steps = await this.plan(sources, type, overrides);
      try {
        const results = await this.client.sendAll(steps.map(commandOf));
        return (await this.client.get(String(results.at(-1)?.ref))) as ResourceOf<Model, Type>;
      } catch (error) {
        if (!isProblem(error)) throw error;
        const step = steps[error.index ?? -1];
        if (!step) throw error;
        const isClash = Object.hasOwn(step.type.unique, error.rule ?? '');
        if (!isClash || clashes.push(step.type) > MAX_CLASHES) {
          throw new Error(adviceOnRefusal(type, step, error), { cause: error });
        }
      }
    }
  }

  /** Values count up. After a clash they scatter, to pass records that others made and to try other combinations. */
  private numbering({ name, lineage }: RecordType, hasClashed: boolean): (field: Field) => number {
    // A parent's unique constraints span its subtypes.
    const family = lineage.at(-1) ?? name;
    const count = this.counts.get(family) ?? 0;
    this.counts.set(family, count + 1);
    return (field) =>
      hasClashed && field.isUnique ? hash('sha256', `${field.name} ${count}`, 'buffer').readUIntBE(0, 3) : count;
  }

  private async plan(sources: PlanSources, type: string, overrides: Values): Promise<Step[]> {
    try {
      const plan = new Plan(sources);
      plan.addRequested(type, overrides);
      return plan.steps;
    } catch (error) {
      if (!(error instanceof MissingTarget)) throw error;
      if (await this.findExisting(error.targets, sources.existing)) return this.plan(sources, type, overrides);
      throw new Error(adviceOnMissing(type, error), { cause: error });
    }
  }

  private async findExisting(types: string[], existing: Map<string, string>): Promise<boolean> {
    for (const type of types) {
      const [found] = (await this.client.list(type, { limit: 1 })).items;
      if (found) existing.set(type, found._ref);
    }
    return types.some((type) => existing.has(type));
  }
}
