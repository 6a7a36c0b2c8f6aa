import { Injectable, Logger, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Clock } from '#common';
import { Database } from '#database';
import { Tenants } from '../log/tenants.js';
import { ReceiptEntity } from './receipts.js';

const HOUR_MS = 3_600_000;
// A day beyond the promised seven, for clocks that disagree.
const KEPT_MS = 8 * 24 * HOUR_MS;

/** Forgets old idempotency keys, at start and then hourly. */
@Injectable()
export class ReceiptSweeper implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly logger = new Logger(ReceiptSweeper.name);
  private timer?: NodeJS.Timeout;
  private sweeping = Promise.resolve();

  constructor(
    private readonly database: Database,
    private readonly tenants: Tenants,
    private readonly clock: Clock,
  ) {}

  onApplicationBootstrap(): void {
    const sweepNext = (): void => {
      this.sweeping = this.sweeping.then(() => this.sweep());
    };
    this.timer = setInterval(sweepNext, HOUR_MS);
    sweepNext();
  }

  async onModuleDestroy(): Promise<void> {
    clearInterval(this.timer);
    await this.sweeping;
  }

  private async sweep(): Promise<void> {
    const oldest = new Date(this.clock.now().getTime() - KEPT_MS).toISOString();
    try {
      for (const tenant of await this.tenants.names()) {
        await this.database.em.nativeDelete(ReceiptEntity, { tenant, time: { $lt: oldest } });
      }
    } catch (error) {
      this.logger.warn({ message: 'Old idempotency keys stay for another hour.', error });
    }
  }
}
