import { Controller, Delete, Get, HttpCode, HttpStatus, Param, Post } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import { type Caller, CurrentCaller, Operation, type Page, PageOf, PageParameters, ValidQuery } from '#http';
import { ListParkedEvents, ParkedEvent } from './list-parked-events.js';
import { ListSubscriptions, SubscriptionList } from './list-subscriptions.js';
import { type ParkedAddress, ParkedEvents } from './parked-events.js';

@Controller('v1/subscriptions')
export class SubscriptionsController {
  constructor(
    private readonly queries: QueryBus,
    private readonly parked: ParkedEvents,
  ) {}

  @Get()
  @Operation({
    id: 'listSubscriptions',
    tag: 'Events',
    summary: 'See how far each subscription has come.',
    answer: SubscriptionList,
  })
  list(@CurrentCaller() { tenant }: Caller): Promise<SubscriptionList> {
    return this.queries.execute(new ListSubscriptions(tenant));
  }

  @Get('parked')
  @Operation({
    id: 'listParkedEvents',
    tag: 'Events',
    summary: 'List the events on which a subscription kept failing.',
    query: PageParameters,
    answer: PageOf(ParkedEvent),
  })
  listParked(
    @CurrentCaller() { tenant }: Caller,
    @ValidQuery() parameters: PageParameters,
  ): Promise<Page<ParkedEvent>> {
    return this.queries.execute(new ListParkedEvents(tenant, parameters));
  }

  @Post(':name/parked/:position/replay')
  @HttpCode(HttpStatus.ACCEPTED)
  @Operation({ id: 'replayParkedEvent', tag: 'Events', summary: 'Ask a worker to hand a parked event over again.' })
  replay(@CurrentCaller() { tenant }: Caller, @Param() address: ParkedAddress): Promise<void> {
    return this.parked.requestReplay(tenant, address);
  }

  @Delete(':name/parked/:position')
  @HttpCode(HttpStatus.NO_CONTENT)
  @Operation({ id: 'discardParkedEvent', tag: 'Events', summary: 'Give up a parked event. It stays in the log.' })
  discard(@CurrentCaller() { tenant }: Caller, @Param() address: ParkedAddress): Promise<void> {
    return this.parked.discard(tenant, address);
  }
}
