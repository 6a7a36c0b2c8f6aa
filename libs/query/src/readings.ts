import { Inject, Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import pLimit, { type LimitFunction } from 'p-limit';
import { Catalogs } from '#catalog';
import { Clock, Problem } from '#common';
import { Database, type Session } from '#database';
import { StreamReader } from '#event-store';
import { constant, ExpressionError } from '#expressions';
import type { Caller } from '#http';
import { AccessRules, RestrictedFields, RuleScreen } from '#permissions';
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

  /** Runs a query on one snapshot of what a caller may read, under the time limit. */
  async of<Result>(caller: Caller, read: (reading: Reading) => Promise<Result>): Promise<Result> {
    if (this.inTurn.pendingCount >= MAX_WAITING)
      throw new Problem('unavailable', 'Too many queries are waiting. Try again.');
    const options = { isSnapshot: true, timeouts: { lock: 0, statement: this.timeoutMs, idle: 30_000 } };
    try {
      return await this.inTurn(() =>
        this.database.transaction(options, async (session) => read(await this.open(caller, session))),
      );
    } catch (error) {
      throw this.explain(error);
    }
  }

  private async open({ tenant, actor, roles, isAdmin }: Caller, session: Session): Promise<Reading> {
    const today = this.clock.now().toISOString().slice(0, 10);
    const [catalog, restricted] = await Promise.all([
      this.catalogs.forQuery(session, tenant),
      isAdmin ? undefined : RestrictedFields.load(session, tenant),
    ]);
    const setting = { catalog, member: { actor, roles }, tenant: sql`${tenant}`, today: constant('date', today).sql };
    const screenFor =
      restricted &&
      ((isPublished: boolean) => new RuleScreen(new AccessRules({ ...setting, isPublished }), restricted));
    return new Reading(tenant, session, catalog, this.streams, { today }, screenFor);
  }

  private explain(error: unknown): unknown {
    // A stored field that has to be worked out for a member may turn out too complex.
    if (error instanceof ExpressionError)
      return new Problem('invalid-query', `The query cannot be worked out: ${error.explanation}.`);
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
