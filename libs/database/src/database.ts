import type { EntitySchema, MigrationObject } from '@mikro-orm/core';
import { Migrator } from '@mikro-orm/migrations';
import { MikroORM } from '@mikro-orm/postgresql';
import { Logger, type OnApplicationShutdown } from '@nestjs/common';
import { sql } from 'kysely';
import { describeError } from '#common';
import { SCHEMA } from './columns.js';
import { UnconfirmedCommit } from './outage.js';
import { Session } from './session.js';

export type MigrationClass = MigrationObject['class'];

export interface DatabaseOptions {
  url: string;
  poolSize: number;
  entities: EntitySchema[];
  migrations: MigrationClass[];
}

/** In milliseconds; 0 is no limit. */
export interface Timeouts {
  lock: number;
  statement: number;
  idle: number;
}

const MIGRATION_LOCK = 0x72656c61;
const POOL_WAIT_MS = 10_000;
const OLDEST_SERVER = 150_000;

export class Database extends Session implements OnApplicationShutdown {
  /** Connects, and applies pending migrations. */
  static async open({ url, poolSize, entities, migrations }: DatabaseOptions): Promise<Database> {
    const logger = new Logger(Database.name);
    const orm = await MikroORM.init({
      clientUrl: url,
      schema: SCHEMA,
      entities,
      pool: { min: 0, max: poolSize },
      // MikroORM drops the address's parameters, such as sslmode; node-postgres reads them.
      driverOptions: { connectionString: url, connectionTimeoutMillis: POOL_WAIT_MS, keepAlive: true },
      colors: false,
      logger: (message) => {
        logger.warn(message);
      },
      extensions: [Migrator],
      migrations: {
        migrationsList: migrations.toSorted((a, b) => (a.name < b.name ? -1 : 1)),
        snapshot: false,
        silent: true,
      },
    });
    const database = new Database(orm);
    try {
      await database.checkServer();
      await database.migrate();
      return database;
    } catch (error) {
      await orm.close(true);
      throw new Error(`Cannot open the database: ${describeError(error)}`, { cause: error });
    }
  }

  /**
   * MikroORM's `transactional` keeps a connection out of the pool for ever when its BEGIN, COMMIT or ROLLBACK fails,
   * and would need one more round trip to set the timeouts.
   */
  transaction<Result>(timeouts: Timeouts, work: (session: Session) => Promise<Result>): Promise<Result> {
    return this.pool.connection().execute(async (client) => {
      const session = new Session(this.orm, client);
      try {
        await session.query(sql`
          begin isolation level read committed;
          set local lock_timeout = ${sql.lit(timeouts.lock)};
          set local statement_timeout = ${sql.lit(timeouts.statement)};
          set local idle_in_transaction_session_timeout = ${sql.lit(timeouts.idle)}`);
        const result = await work(session);
        session.assertSound();
        await session.query(sql`commit`).catch((cause: unknown) => {
          throw new UnconfirmedCommit(cause);
        });
        return result;
      } catch (error) {
        // A lost connection cannot roll back, and has no need to.
        await session.query(sql`rollback`).catch(() => undefined);
        throw error;
      }
    });
  }

  get poolSize(): number {
    return this.orm.config.get('pool').max ?? 1;
  }

  async isReachable(): Promise<boolean> {
    return this.query(sql`select`).then(
      () => true,
      () => false,
    );
  }

  /** The SQL that would bring the tables in line with the entities: empty unless a migration is missing. */
  schemaDrift(): Promise<string> {
    return this.orm.schema.getUpdateSchemaSQL({ wrap: false, schema: SCHEMA });
  }

  async onApplicationShutdown(): Promise<void> {
    await this.orm.close();
  }

  private async checkServer(): Promise<void> {
    const [server] = await this.query(sql<{ version: number; encoding: string }>`
      select current_setting('server_version_num')::int as version, current_setting('server_encoding') as encoding`);
    if (!server || server.version < OLDEST_SERVER) throw new Error('Relata needs PostgreSQL 15 or later.');
    if (server.encoding !== 'UTF8') throw new Error(`its encoding is ${server.encoding}, and must be UTF8.`);
  }

  private async migrate(): Promise<void> {
    await this.transaction({ lock: 0, statement: 0, idle: 0 }, async (lockHolder) => {
      await lockHolder.query(sql`select pg_advisory_xact_lock(${MIGRATION_LOCK})`);
      await this.orm.migrator.up();
    });
  }
}
