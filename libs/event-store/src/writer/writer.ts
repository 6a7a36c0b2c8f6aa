import { type BeforeApplicationShutdown, Injectable } from '@nestjs/common';
import pLimit, { type LimitFunction } from 'p-limit';
import { Problem } from '#common';
import { Database, isOutage } from '#database';
import { BatchRunner, type Outcome } from './batch-runner.js';
import type { Job } from './job.js';
import { claimOf } from './receipts.js';
import { MAX_BATCH_JOBS, type QueuedJob, TenantQueue } from './tenant-queue.js';

function settle(batch: QueuedJob[], outcomes: Outcome[]): void {
  outcomes.forEach((outcome, index) => {
    if (outcome.status === 'fulfilled') batch[index]?.resolve(outcome.value);
    else batch[index]?.reject(outcome.reason);
  });
}

/** Queues jobs by tenant, and runs each tenant's batches one after another. Tenants take turns. */
@Injectable()
export class Writer implements BeforeApplicationShutdown {
  private readonly queues = new Map<string, TenantQueue>();
  private readonly drains = new Set<Promise<void>>();
  private readonly inTurn: LimitFunction;
  private isClosed = false;

  constructor(
    private readonly batches: BatchRunner,
    database: Database,
  ) {
    // The other half of the pool stays free for queries and subscriptions.
    this.inTurn = pLimit(Math.ceil(database.poolSize / 2));
  }

  /** Resolves once the job's events are durable and the read models show them. */
  submit<Answer>(job: Job<Answer>): Promise<Answer> {
    return new Promise((resolve, reject) => {
      const { tenant } = job.origin;
      const running = this.queues.get(tenant);
      if (this.isClosed) throw new Problem('unavailable', 'This server is shutting down. Send the request again.');
      if (running?.isFull) throw new Problem('unavailable', 'Too many commands are waiting. Send the request again.');

      const queue = running ?? new TenantQueue();
      queue.add({
        job,
        claim: claimOf(job),
        resolve: resolve as QueuedJob['resolve'],
        reject,
        company: MAX_BATCH_JOBS,
      });
      if (running) return;
      const drain = this.drain(tenant, queue).finally(() => this.drains.delete(drain));
      this.drains.add(drain);
    });
  }

  async beforeApplicationShutdown(): Promise<void> {
    this.isClosed = true;
    await Promise.all(this.drains);
  }

  private async drain(tenant: string, queue: TenantQueue): Promise<void> {
    this.queues.set(tenant, queue);
    while (!queue.isEmpty) await this.inTurn(() => this.runBatch(tenant, queue));
    this.queues.delete(tenant);
  }

  private async runBatch(tenant: string, queue: TenantQueue): Promise<void> {
    const batch = queue.takeBatch();
    try {
      const outcomes = await this.batches.run(tenant, batch);
      // Deferred, so that the next batch's first round trip is under way while these answers are written.
      setImmediate(settle, batch, outcomes);
      queue.putBack(batch.slice(outcomes.length));
    } catch (error) {
      // An outage may have hidden a commit, so its jobs must not run again. Those behind would only wait in vain.
      if (isOutage(error)) for (const { reject } of [...batch, ...queue.takeAll()]) reject(error);
      else if (batch.length === 1) batch[0]?.reject(error);
      else queue.putBack(batch.map((queued) => ({ ...queued, company: Math.ceil(batch.length / 2) })));
    }
  }
}
