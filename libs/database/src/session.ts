import type { EntityManager } from '@mikro-orm/postgresql';
import { PostgresQueryCompiler, createQueryId, type RawBuilder } from 'kysely';

/** Runs SQL on MikroORM's pool, or inside one transaction. */
export interface Session {
  /** A fresh entity manager that takes part in the session's transaction. */
  readonly em: EntityManager;
  /** Values are bound as parameters. MikroORM's own `execute` would inline them. */
  query<Row>(statement: RawBuilder<Row>): Promise<Row[]>;
}

const compiler = new PostgresQueryCompiler();
const queryId = createQueryId();

export function compile(statement: RawBuilder<unknown>): { text: string; values: unknown[] } {
  const { sql: text, parameters } = compiler.compileQuery(statement.toOperationNode(), queryId);
  // The protocol counts them in 16 bits. The code is PostgreSQL's for a statement that is too complex.
  if (parameters.length > 65_535) throw Object.assign(new Error('it has too many values'), { code: '54001' });
  return { text, values: [...parameters] };
}
