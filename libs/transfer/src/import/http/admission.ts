import { Injectable } from '@nestjs/common';
import pLimit, { type LimitFunction } from 'p-limit';
import { Problem } from '#common';

/** Each of these may fill the size limit on disk. */
const ADMITTED = { inAll: 32, forATenant: 16 };
/** Each of these holds a file's keys and a chunk's events in memory. */
const RUNNING = { inAll: 4, forATenant: 2 };

export interface Ticket extends Disposable {
  inTurn<Result>(run: () => Promise<Result>): Promise<Result>;
}

/** Bounds the imports of a process, so that no tenant takes all of them. */
@Injectable()
export class Admission {
  private readonly tenants = new Map<string, { admitted: number; inTurn: LimitFunction }>();
  private readonly inTurn = pLimit(RUNNING.inAll);
  private admitted = 0;

  admit(tenant: string): Ticket {
    const own = this.tenants.get(tenant) ?? { admitted: 0, inTurn: pLimit(RUNNING.forATenant) };
    if (this.admitted >= ADMITTED.inAll || own.admitted >= ADMITTED.forATenant)
      throw new Problem('unavailable', 'Too many imports are under way. Send the file again.', { retryAfter: 5 });
    this.tenants.set(tenant, own);
    this.admitted++;
    own.admitted++;
    return {
      inTurn: (run) => own.inTurn(() => this.inTurn(run)),
      [Symbol.dispose]: () => {
        this.admitted--;
        if (--own.admitted === 0) this.tenants.delete(tenant);
      },
    };
  }
}
