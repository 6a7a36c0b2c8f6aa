import type { EntityManager, MikroORM } from '@mikro-orm/postgresql';
import type { Kysely, RawBuilder } from 'kysely';

/** Runs SQL on MikroORM's pool, or inside one of its transactions. */
export class Session {
  private failure?: Error;

  constructor(
    protected readonly orm: MikroORM,
    private readonly transactionClient?: Kysely<unknown>,
  ) {}

  /** A fresh entity manager that takes part in this session's transaction. */
  get em(): EntityManager {
    const em = this.orm.em.fork();
    if (this.transactionClient) em.setTransactionContext(this.transactionClient);
    return em;
  }

  /** Values are bound as parameters. MikroORM's own `execute` would inline them. */
  async query<Row>(statement: RawBuilder<Row>): Promise<Row[]> {
    try {
      return (await statement.execute(this.transactionClient ?? this.pool)).rows;
    } catch (error) {
      if (this.transactionClient) this.failure ??= error as Error;
      throw error;
    }
  }

  /** A failed statement dooms its transaction, even if someone caught the error. */
  assertSound(): void {
    if (this.failure) throw this.failure;
  }

  protected get pool(): Kysely<unknown> {
    return this.orm.em.getConnection().getClient<unknown>();
  }
}
