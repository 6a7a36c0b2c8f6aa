import { Inject, Injectable } from '@nestjs/common';
import pLimit, { type LimitFunction } from 'p-limit';
import { Catalogs } from '#catalog';
import { Clock, Problem } from '#common';
import { Database } from '#database';
import { StreamReader } from '#event-store';
import { Reading } from './reading.js';

export const QUERY_TIMEOUT = Symbol('query timeout');

const MAX_WAITING = 1000;
const CANCELLED = '57014';
// A value that an operator cannot take, or a statement too complex for the server.
const CAUSED_BY_THE_QUERY = /^(22|54)/;

@Injectable()
export class Readings {
  private readonly inTurn: LimitFunction;

  constructor(
    private readonly database: Database,
    private readonly catalogs: Catalogs,
    private readonly streams: StreamReader,
    private readonly clock: Clock,
    @Inject(QUERY_TIMEOUT) private readonly timeoutMs: number,
  ) {
    // Slow queries must leave connections for the writers.
    this.inTurn = pLimit(Math.floor(database.poolSize / 2));
  }

  /** Runs a query on one snapshot of a tenant, under the time limit. */
  async of<Result>(tenant: string, read: (reading: Reading) => Promise<Result>): Promise<Result> {
    if (this.inTurn.pendingCount >= MAX_WAITING)
      throw new Problem('unavailable', 'Too many queries are waiting. Try again.');
    const options = { isSnapshot: true, timeouts: { lock: 0, statement: this.timeoutMs, idle: 30_000 } };
    const today = this.clock.now().toISOString().slice(0, 10);
    try {
      return await this.inTurn(() =>
        this.database.transaction(options, async (session) =>
          read(new Reading(tenant, session, await this.catalogs.forQuery(session, tenant), this.streams, { today })),
        ),
      );
    } catch (error) {
      throw this.explain(error);
    }
  }

  private explain(error: unknown): unknown {
    const { code = '', message = '' } = error as { code?: string; message?: string };
    if (code === CANCELLED) {
      return new Problem(
        'invalid-query',
        `The query was cancelled at its time limit of ${this.timeoutMs} ms. Narrow it, or index its fields.`,
      );
    }
    return CAUSED_BY_THE_QUERY.test(code)
      ? new Problem('invalid-query', `The query cannot be worked out: ${message}.`)
      : error;
  }
}
