import { Module } from '@nestjs/common';
import { EventStreams } from './event-streams.js';
import { FeedController } from './feed.controller.js';
import { ReadEventsHandler } from './read-events.js';

@Module({ controllers: [FeedController], providers: [EventStreams, ReadEventsHandler] })
export class FeedModule {}
