import { Injectable } from '@nestjs/common';
import { Clock, Extensions } from '#common';
import { Database, RowBuffer, type Session, type TransactionOptions } from '#database';
import { StreamReader } from '../aggregates/stream-reader.js';
import { CommitSignal } from '../log/commit-signal.js';
import { EventLog } from '../log/event-log.js';
import { EventEntity, HeadEntity } from '../log/log.entities.js';
import { type Projection, PROJECTIONS } from '../projections/projection.js';
import { BatchState } from './batch-state.js';
import type { Job } from './job.js';
import { PendingWork } from './pending-work.js';
import { type Claim, Receipts } from './receipts.js';
import { StateCache } from './state-cache.js';

export interface ClaimedJob {
  job: Job;
  claim: Claim | undefined;
}

export type Outcome = PromiseSettledResult<unknown>;

interface Batch {
  state: BatchState;
  receipts: Receipts;
  rows: RowBuffer;
}

const TRANSACTION: TransactionOptions = {
  timeouts: { lock: 15_000, statement: 30_000, idle: 10_000 },
  isPrepared: true,
};
const FULL_BATCH_EVENTS = 5000;
const FULL_BATCH_MS = 1000;

/** Runs a tenant's jobs in one transaction: lock the head, load, decide in order, write, commit. */
@Injectable()
export class BatchRunner {
  private readonly projections: Projection[];

  constructor(
    private readonly database: Database,
    private readonly log: EventLog,
    private readonly reader: StreamReader,
    private readonly cache: StateCache,
    private readonly commits: CommitSignal,
    private readonly clock: Clock,
    extensions: Extensions,
  ) {
    this.projections = extensions.of(PROJECTIONS);
  }

  /** Answers an outcome for each job that it got to. Refusals wait for the commit too: they may rest on a neighbour. */
  async run(tenant: string, jobs: ClaimedJob[]): Promise<Outcome[]> {
    const outcomes: Outcome[] = [];
    const state = await this.database.transaction(TRANSACTION, async (session) => {
      const batch = await this.open(session, tenant, jobs);
      const lastPosition = batch.state.head.position + FULL_BATCH_EVENTS;
      const deadline = performance.now() + FULL_BATCH_MS;
      for (const job of jobs) {
        outcomes.push(await this.decide(job, batch));
        session.assertSound();
        if (batch.state.head.position >= lastPosition || performance.now() >= deadline) break;
      }
      batch.rows.flush(session);
      return batch.state;
    });
    state.remember();
    this.commits.announce(tenant);
    return outcomes;
  }

  /** The loads travel with the lock and run after it, so opening is one round trip while the cache is current. */
  private async open(session: Session, tenant: string, jobs: ClaimedJob[]): Promise<Batch> {
    const reads = jobs.flatMap(({ job }) => job.reads);
    const claims = jobs.flatMap(({ claim }) => claim ?? []);
    const state = new BatchState({ tenant, session, reader: this.reader, cache: this.cache.of(tenant) });
    const [head, receipts] = await Promise.all([
      this.log.lockHead(session, tenant),
      Receipts.load(session, tenant, claims),
      state.load(reads),
    ]);
    await state.startAt(head, this.clock.now());
    return { state, receipts, rows: new RowBuffer(tenant) };
  }

  private async decide({ job, claim }: ClaimedJob, { state, receipts, rows }: Batch): Promise<Outcome> {
    const work = new PendingWork(state, job.origin);
    let answer: unknown;
    try {
      const receipt = claim && receipts.find(claim);
      if (receipt) return { status: 'fulfilled', value: receipt.answer };
      answer = await job.run(work);
    } catch (reason) {
      return { status: 'rejected', reason };
    }

    state.accept(work.changes, work.drawn);
    for (const change of work.changes) {
      rows.insert(EventEntity, { ...change.event, size: change.size });
      for (const projection of this.projections) projection.project(change, rows);
    }
    const { position, hash, time } = state.head;
    if (work.changes.length > 0) rows.put(HeadEntity, { position, hash, time });
    if (claim) receipts.issue(claim, answer, state.time, rows);
    return { status: 'fulfilled', value: answer };
  }
}
