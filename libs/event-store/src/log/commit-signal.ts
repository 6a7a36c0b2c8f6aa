import { Injectable } from '@nestjs/common';

const POLL_MS = 200;

/**
 * Tells readers of the log when to look again: at once after a commit in this process, and every 200 ms for those of
 * other processes. Unlike LISTEN, that works behind a transaction pooler.
 */
@Injectable()
export class CommitSignal {
  private readonly listeners = new Set<(tenant: string) => void>();

  announce(tenant: string): void {
    for (const listener of this.listeners) listener(tenant);
  }

  /** Yields now, at each poll, and at once after a commit of a tenant that is urgent. */
  async *ticks(stop: AbortSignal, isUrgent: (tenant: string) => boolean): AsyncGenerator<void> {
    let next = Promise.withResolvers<undefined>();
    const wake = (): void => {
      next.resolve(undefined);
    };
    const listener = (committed: string): void => {
      if (isUrgent(committed)) wake();
    };
    const timer = setInterval(wake, POLL_MS);
    this.listeners.add(listener);
    stop.addEventListener('abort', wake);
    try {
      while (!stop.aborted) {
        yield;
        await next.promise;
        next = Promise.withResolvers();
      }
    } finally {
      clearInterval(timer);
      this.listeners.delete(listener);
      stop.removeEventListener('abort', wake);
    }
  }
}
