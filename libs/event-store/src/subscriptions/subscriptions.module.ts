import { Module } from '@nestjs/common';
import { ReceiptSweeper } from '../writer/receipt-sweeper.js';
import { Checkpoints } from './checkpoints.js';
import { SubscriptionRunner } from './subscription-runner.js';

/** The event store's background work, for workers. */
@Module({ providers: [Checkpoints, SubscriptionRunner, ReceiptSweeper] })
export class SubscriptionsModule {}
