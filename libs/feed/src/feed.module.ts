import { Module } from '@nestjs/common';
import { EventStreams } from './event-streams.js';
import { FeedController } from './feed.controller.js';
import { ListParkedEventsHandler } from './list-parked-events.js';
import { ParkedEventsController } from './parked-events.controller.js';
import { ParkedEvents } from './parked-events.js';
import { ReadEventsHandler } from './read-events.js';

@Module({
  controllers: [FeedController, ParkedEventsController],
  providers: [EventStreams, ReadEventsHandler, ListParkedEventsHandler, ParkedEvents],
})
export class FeedModule {}
