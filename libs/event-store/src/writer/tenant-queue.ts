import type { ClaimedJob } from './batch-runner.js';

export interface QueuedJob extends ClaimedJob {
  resolve: (answer: unknown) => void;
  reject: (reason: unknown) => void;
  /** The most jobs that may share its batch. It halves when a batch fails, which corners the cause. */
  company: number;
}

export const MAX_BATCH_JOBS = 512;
const MAX_BATCH_BYTES = 4 * 2 ** 20;
const MAX_WAITING_JOBS = 10_000;
const MAX_WAITING_BYTES = 64 * 2 ** 20;

const bytesOf = (jobs: QueuedJob[]): number => jobs.reduce((bytes, { job }) => bytes + job.size, 0);

export class TenantQueue {
  private readonly waiting: QueuedJob[] = [];
  private bytes = 0;

  get isEmpty(): boolean {
    return this.waiting.length === 0;
  }

  get isFull(): boolean {
    return this.waiting.length >= MAX_WAITING_JOBS || this.bytes >= MAX_WAITING_BYTES;
  }

  add(queued: QueuedJob): void {
    this.waiting.push(queued);
    this.bytes += queued.job.size;
  }

  /** Takes whatever is waiting, up to a batch's bounds. */
  takeBatch(): QueuedJob[] {
    let count = 0;
    let bytes = 0;
    for (const { job } of this.waiting.slice(0, this.waiting[0]?.company)) {
      if (bytes >= MAX_BATCH_BYTES) break;
      bytes += job.size;
      count++;
    }
    this.bytes -= bytes;
    return this.waiting.splice(0, count);
  }

  takeAll(): QueuedJob[] {
    this.bytes = 0;
    return this.waiting.splice(0);
  }

  putBack(jobs: QueuedJob[]): void {
    this.waiting.unshift(...jobs);
    this.bytes += bytesOf(jobs);
  }
}
