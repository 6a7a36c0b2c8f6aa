import { sql } from 'kysely';
import { type Catalog, isLive, type ResourceType } from '#catalog';
import { Problem } from '#common';
import type { Session, Sql } from '#database';
import type { Compiler, Reads, Step } from '#expressions';
import { compilerFor, Constraint, type Scope, textOf } from './constraint.js';

export interface RuleDefinition {
  /** For the refusal's `rule`. */
  name: string;
  path: string;
  /** Follows "would": what is wrong with a record. */
  breach: string;
  /** The condition under which the row `item` breaks it. */
  isBroken: (compiler: Compiler) => Sql;
  /** Whether it is broken only through some member of the first relation that it reads. */
  isByMember?: boolean;
  /** Whether it is about a change, so that data at rest cannot break it. */
  isAboutChange?: boolean;
}

/** A condition on live records: a model's rule, or one that `where`, `min`, `max` or `acyclic` implies. */
export class Rule extends Constraint {
  readonly reads: Reads;
  readonly signature: string;
  override readonly over?: Step;
  private readonly whole: Sql;
  private readonly byMembers: Sql;

  constructor(
    catalog: Catalog,
    type: ResourceType,
    private readonly definition: RuleDefinition,
  ) {
    super(type, definition.path);
    const { isBroken, isByMember } = definition;
    const compiler = compilerFor(catalog, type, isByMember);
    this.byMembers = isBroken(compiler);
    this.whole = isByMember ? isBroken(compilerFor(catalog, type)) : this.byMembers;
    this.reads = compiler.context.reads;
    this.over = compiler.context.only?.step;
    this.signature = textOf(this.breaking({ tenant: '', today: '' }, undefined, 1));
  }

  async run(session: Session, scope: Scope, refs: string[]): Promise<Problem | undefined> {
    const [broken] = (await session.query(this.breaking(scope, refs, 1))) as { ref: string }[];
    const { name, breach } = this.definition;
    return broken && Problem.ruleViolated(name, `${broken.ref} would ${breach}.`).with({ record: broken.ref });
  }

  async runAll(session: Session, scope: Scope, most: number): Promise<{ message: string; records: string[] }> {
    const { breach, isAboutChange } = this.definition;
    const broken = isAboutChange
      ? []
      : ((await session.query(this.breaking(scope, undefined, most))) as { ref: string }[]);
    return { message: breach, records: broken.map(({ ref }) => ref) };
  }

  private breaking(scope: Scope, refs: string[] | undefined, most: number): Sql {
    const isBroken = scope.items ? this.byMembers : this.whole;
    return sql`select ${this.refSql} as ref ${this.records(scope, refs, isLive('item', this.type), isBroken)} limit ${most}`;
  }
}
