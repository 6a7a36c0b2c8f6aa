import { LRUCache } from 'lru-cache';
import { TRUSTED_MS } from './holder.js';

/** Remembers what the database said for a moment, and lets concurrent requests share one query. */
export class Lookups<Found> {
  private readonly recent = new LRUCache<string, Promise<Found>>({ max: 10_000, ttl: TRUSTED_MS });

  get(name: string): Promise<Found> | undefined {
    return this.recent.get(name);
  }

  remember(name: string, lookup: Promise<Found>): Promise<Found> {
    this.recent.set(name, lookup);
    lookup.catch(() => this.recent.delete(name));
    return lookup;
  }

  forget(name: string): void {
    this.recent.delete(name);
  }

  forgetAll(): void {
    this.recent.clear();
  }
}
