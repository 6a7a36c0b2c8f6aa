import { once } from 'node:events';
import type { IncomingHttpHeaders, ServerResponse } from 'node:http';
import { Injectable, Logger, type OnModuleDestroy } from '@nestjs/common';
import { Authenticator, requireAdmin } from '#access';
import { Problem } from '#common';
import { Database } from '#database';
import { CommitSignal, EventLog } from '#event-store';

const HEARTBEAT_MS = 15_000;
const PAGE_EVENTS = 200;

export interface Reader {
  tenant: string;
  headers: IncomingHttpHeaders;
  after: number;
}

/** Serves the log as server-sent events. A slow reader holds one page in memory, and nothing queues up behind it. */
@Injectable()
export class EventStreams implements OnModuleDestroy {
  private readonly logger = new Logger(EventStreams.name);
  private readonly shutdown = new AbortController();

  constructor(
    private readonly database: Database,
    private readonly log: EventLog,
    private readonly commits: CommitSignal,
    private readonly authenticator: Authenticator,
  ) {}

  async serve(reader: Reader, response: ServerResponse): Promise<void> {
    const left = new AbortController();
    if (response.destroyed) return;
    response.once('close', () => {
      left.abort();
    });
    const stop = AbortSignal.any([left.signal, this.shutdown.signal]);
    response.writeHead(200, {
      'content-type': 'text/event-stream',
      'cache-control': 'no-store',
      'x-accel-buffering': 'no',
    });
    try {
      for await (const text of this.messages(reader, stop)) {
        if (!response.write(text)) await once(response, 'drain', { signal: stop });
      }
    } catch (error) {
      // The reader resumes with Last-Event-ID, and then gets a proper refusal if one is due.
      if (!stop.aborted && !(error instanceof Problem)) this.logger.warn({ message: 'An event stream ended.', error });
    } finally {
      response.end();
    }
  }

  onModuleDestroy(): void {
    this.shutdown.abort();
  }

  private async *messages({ tenant, headers, after }: Reader, stop: AbortSignal): AsyncGenerator<string> {
    let position = after;
    let heartbeatAt = 0;
    for await (const _ of this.commits.ticks(stop, (committed) => committed === tenant)) {
      if (performance.now() >= heartbeatAt) {
        heartbeatAt = performance.now() + HEARTBEAT_MS;
        yield ':\n\n';
      }
      while (!stop.aborted) {
        const events = await this.log.read(this.database, tenant, position, PAGE_EVENTS);
        // A stream outlives its request, and must end when its key or token no longer holds.
        requireAdmin(await this.authenticator.authenticate(headers));
        const last = events.at(-1);
        if (!last) break;
        position = last.position;
        yield events.map((event) => `id: ${event.position}\ndata: ${JSON.stringify(event)}\n\n`).join('');
      }
    }
  }
}
