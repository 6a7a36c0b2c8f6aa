import { sql } from 'kysely';
import { type Catalog, type DeclaredField, type ResourceType, rowsNamedBy, rowsOf } from '#catalog';
import type { Problem } from '#common';
import { allOf, compile, type Session, type Sql } from '#database';
import type { Check, CheckScope } from '#event-store';
import { Compiler, type Reads, type Step } from '#expressions';

export interface Scope extends CheckScope {
  /** The position ahead of the command. */
  before?: number;
  /** The members that changed, for a constraint that looks at those alone. */
  items?: string[];
}

/** A constraint's SQL is compiled once for a model, and takes all that varies from the row `given`. */
export const GIVEN = {
  tenant: sql`given.tenant`,
  today: sql`given.today`,
  before: sql`given.before`,
  items: sql`given.items`,
};

export function given({ tenant, today, before = 0, items = [] }: Scope): Sql {
  return sql`(select ${tenant}::text as tenant, ${today}::text as today, ${before}::bigint as before, ${items}::text[] as items) given`;
}

export function compilerFor(catalog: Catalog, type: ResourceType, isLimitedToItems = false): Compiler {
  return Compiler.over('item', type, {
    catalog,
    ...GIVEN,
    only: isLimitedToItems ? { items: GIVEN.items } : undefined,
  });
}

export const textOf = (statement: Sql): string => JSON.stringify(compile(statement));

/** Something that must hold, or be kept current, for every record of a type. */
export abstract class Constraint implements Check {
  rank = 0;
  abstract readonly reads: Reads;
  /** Equal for two constraints that do the same to every record. */
  abstract readonly signature: string;
  /** The relation whose changed members are enough to look at, if there is one. */
  readonly over?: Step;
  /** The field whose stored values it keeps. */
  readonly keeps?: DeclaredField;

  constructor(
    readonly type: ResourceType,
    /** Where the model declares it, below `types`. */
    readonly path: string,
  ) {}

  /** Covers these records. With `items` in the scope, it looks only at those members of its relation. */
  abstract run(session: Session, scope: Scope, refs: string[]): Promise<Problem | undefined>;

  /** Covers all records, for a new model or a rebuild. Answers what is wrong with some of them. */
  abstract runAll(session: Session, scope: Scope, most: number): Promise<{ message: string; records: string[] }>;

  /** Forgets what it has kept for some records, or for all. */
  release?(session: Session, tenant: string, refs?: string[]): Promise<void>;

  protected get refSql(): Sql {
    return this.type.store.sqlOf('item', '_ref');
  }

  /** `from … where` over the row `item`, for some records or for all. */
  protected records(scope: Scope, refs: string[] | undefined, ...conditions: Sql[]): Sql {
    const { from, where } = refs
      ? { from: rowsNamedBy('item', [this.type], GIVEN, sql`${refs}`), where: [] }
      : rowsOf('item', this.type, GIVEN);
    return sql`from ${given(scope)} cross join ${from} where ${allOf([...where, ...conditions])}`;
  }
}
