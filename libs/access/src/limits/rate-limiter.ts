import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Clock, Problem } from '#common';
import type { Allowance } from './rate-limit.js';

const MAX_BUCKETS = 100_000;

/** A request adds the period's milliseconds to the level, and each millisecond takes `requests` off: no fractions. */
interface Bucket {
  level: number;
  at: number;
}

const costOf = ({ seconds }: Allowance): number => seconds * 1000;

/** Leaky buckets in this process's memory. */
@Injectable()
export class RateLimiter {
  // Unlike `max`, `maxSize` reserves no memory up front.
  private readonly buckets = new LRUCache<string, Bucket>({ maxSize: MAX_BUCKETS, sizeCalculation: () => 1 });

  constructor(private readonly clock: Clock) {}

  /** Counts a request against all of the allowances, or refuses it and counts nothing. */
  admit(allowances: Allowance[]): void {
    if (allowances.length === 0) return;
    const now = this.clock.now().getTime();
    const charges = allowances.map((allowance) => {
      const bucket = this.drained(allowance, now);
      const overflow = bucket.level - costOf(allowance) * (allowance.requests - 1);
      return { allowance, bucket, waitMs: overflow / allowance.requests };
    });
    const longest = charges.reduce((one, other) => (other.waitMs > one.waitMs ? other : one));
    if (longest.waitMs > 0) {
      const { requests, seconds } = longest.allowance;
      const retryAfter = Math.ceil(longest.waitMs / 1000);
      const detail = `The limit of ${requests} requests in ${seconds} s is reached. Try again in ${retryAfter} s.`;
      throw new Problem('rate-limited', detail, { retryAfter });
    }
    for (const { allowance, bucket } of charges) bucket.level += costOf(allowance);
  }

  private drained({ name, requests }: Allowance, now: number): Bucket {
    let bucket = this.buckets.get(name);
    if (!bucket) this.buckets.set(name, (bucket = { level: 0, at: now }));
    bucket.level = Math.max(0, bucket.level - Math.max(0, now - bucket.at) * requests);
    bucket.at = now;
    return bucket;
  }
}
