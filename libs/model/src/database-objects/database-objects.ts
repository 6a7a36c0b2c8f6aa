import { setTimeout as sleep } from 'node:timers/promises';
import {
  type BeforeApplicationShutdown,
  Injectable,
  Logger,
  type OnApplicationBootstrap,
  type OnModuleDestroy,
} from '@nestjs/common';
import { sql } from 'kysely';
import { type Catalog, Catalogs, ModelEntity } from '#catalog';
import { Database } from '#database';
import { BackOff, HeadEntity } from '#event-store';
import { fieldIndexesOf, syncFieldIndexes } from './field-indexes.js';
import { syncReportingViews } from './reporting-views.js';

const ROUND_MS = 1000;
const KEEPER_LOCK = 0x6f626a73;
const NO_TIMEOUTS = { timeouts: { lock: 0, statement: 0, idle: 0 } };

interface TenantModel {
  tenant: string;
  fingerprint: string | null;
}

/** Keeps the indexes and views that the tenants' models ask for. It is DDL, so it runs apart from any command. */
@Injectable()
export class DatabaseObjects implements OnApplicationBootstrap, OnModuleDestroy, BeforeApplicationShutdown {
  private readonly logger = new Logger(DatabaseObjects.name);
  private readonly stop = new AbortController();
  private readonly backOff = new BackOff<string>();
  /** What each step last succeeded for. */
  private readonly done = new Map<string, string>();
  private loop?: Promise<void>;

  constructor(
    private readonly database: Database,
    private readonly catalogs: Catalogs,
  ) {}

  onApplicationBootstrap(): void {
    this.loop = this.keep();
  }

  onModuleDestroy(): void {
    this.stop.abort();
  }

  async beforeApplicationShutdown(): Promise<void> {
    await this.loop;
  }

  private async keep(): Promise<void> {
    const { signal } = this.stop;
    while (!signal.aborted) {
      await this.attempt('round', () => this.round());
      await sleep(ROUND_MS, undefined, { signal }).catch(() => undefined);
    }
  }

  private async round(): Promise<void> {
    const models = await this.database.query(sql<TenantModel>`
      select tenant, fingerprint from ${HeadEntity.table} left join ${ModelEntity.table} using (tenant)
      where position > 0 order by tenant`);
    const byModel = new Map(
      models.flatMap(({ tenant, fingerprint }) => (fingerprint ? [[fingerprint, tenant] as const] : [])),
    );
    const steps = [
      ...models.map(({ tenant, fingerprint }) => ({
        name: `views of ${tenant}`,
        goal: String(fingerprint),
        run: async () => syncReportingViews(this.database, tenant, await this.catalogOf(tenant)),
      })),
      { name: 'indexes', goal: [...byModel.keys()].sort().join(), run: () => this.syncIndexes([...byModel.values()]) },
    ].filter(({ name, goal }) => this.done.get(name) !== goal && this.backOff.isDue(name));
    if (steps.length === 0) return;

    await this.database.transaction(NO_TIMEOUTS, async (lockHolder) => {
      // A concurrent index build waits for every older snapshot. Without parameters, this statement leaves none open.
      const [lock] = await lockHolder.query(
        sql<{ isMine: boolean }>`select pg_try_advisory_xact_lock(${sql.lit(KEEPER_LOCK)}) as "isMine"`,
      );
      for (const { name, goal, run } of lock?.isMine ? steps : []) {
        if (await this.attempt(name, run)) this.done.set(name, goal);
      }
    });
  }

  private catalogOf(tenant: string): Promise<Catalog> {
    return this.catalogs.forQuery(this.database, tenant);
  }

  private async syncIndexes(tenants: string[]): Promise<void> {
    const wanted = new Map<string, string>();
    for (const tenant of tenants) {
      for (const [name, definition] of fieldIndexesOf(await this.catalogOf(tenant))) wanted.set(name, definition);
    }
    await syncFieldIndexes(this.database, wanted, this.stop.signal);
  }

  private async attempt(step: string, run: () => Promise<void>): Promise<boolean> {
    const { signal } = this.stop;
    if (!this.backOff.isDue(step)) return false;
    try {
      signal.throwIfAborted();
      await run();
      this.backOff.succeeded(step);
      return true;
    } catch (error) {
      if (!signal.aborted)
        this.logger.warn({
          message: 'Indexes or views are behind.',
          step,
          retryInMs: this.backOff.failed(step),
          error,
        });
      return false;
    }
  }
}
