import {
  type BeforeApplicationShutdown,
  Injectable,
  Logger,
  type OnApplicationBootstrap,
  type OnModuleDestroy,
} from '@nestjs/common';
import { byUniqueName, Extensions } from '#common';
import { CommitSignal } from '../log/commit-signal.js';
import { BackOff } from './back-off.js';
import { Checkpoints } from './checkpoints.js';
import { Subscription } from './subscription.js';

/** A subscription for one tenant, or with no tenant for what all of them need. */
interface Step {
  subscription: string;
  tenant?: string;
}

@Injectable()
export class SubscriptionRunner implements OnApplicationBootstrap, OnModuleDestroy, BeforeApplicationShutdown {
  private readonly logger = new Logger(SubscriptionRunner.name);
  private readonly stop = new AbortController();
  private readonly backOff = new BackOff<string>();
  private loops: Promise<void>[] = [];

  constructor(
    private readonly extensions: Extensions,
    private readonly checkpoints: Checkpoints,
    private readonly commits: CommitSignal,
  ) {}

  onApplicationBootstrap(): void {
    const subscriptions = byUniqueName('subscription', this.extensions.instancesOf(Subscription), ({ name }) => name);
    this.loops = [...subscriptions.values()].map((subscription) => this.follow(subscription));
  }

  onModuleDestroy(): void {
    this.stop.abort();
  }

  async beforeApplicationShutdown(): Promise<void> {
    await Promise.all(this.loops);
  }

  private async follow(subscription: Subscription): Promise<void> {
    for await (const _ of this.commits.ticks(this.stop.signal)) {
      while (await this.attempt({ subscription: subscription.name }, () => this.serveTenants(subscription)));
    }
  }

  /** Gives each tenant one page, so that none starves another. Answers whether any moved on. */
  private async serveTenants(subscription: Subscription): Promise<boolean> {
    let hasMoved = false;
    for (const tenant of await this.checkpoints.tenantsBehind(subscription.name)) {
      if (this.stop.signal.aborted) return false;
      await subscription.prepare?.();
      const step = { subscription: subscription.name, tenant };
      if (await this.attempt(step, () => this.checkpoints.advance(subscription, tenant))) hasMoved = true;
    }
    return hasMoved;
  }

  private async attempt(step: Step, run: () => Promise<boolean>): Promise<boolean> {
    const key = JSON.stringify(step);
    if (!this.backOff.isDue(key)) return false;
    try {
      const hasMoved = await run();
      if (this.backOff.succeeded(key)) this.logger.log({ message: 'A subscription works again.', ...step });
      return hasMoved;
    } catch (error) {
      this.logger.warn({ message: 'A subscription failed.', ...step, retryInMs: this.backOff.failed(key), error });
      return false;
    }
  }
}
