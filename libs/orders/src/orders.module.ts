import { Module } from '@nestjs/common';
import { provideTypes } from '#catalog';
import { MIGRATIONS } from '#database';
import { provideProjections } from '#event-store';
import { AddOrderLineHandler } from './commands/add-order-line.js';
import { CancelOrderHandler } from './commands/cancel-order.js';
import { ChangeOrderLineHandler } from './commands/change-order-line.js';
import { PairOrdersHandler } from './commands/pair-orders.js';
import { PlaceOrderHandler } from './commands/place-order.js';
import { RemoveOrderLineHandler } from './commands/remove-order-line.js';
import { RescheduleOrderHandler } from './commands/reschedule-order.js';
import { ShipOrderHandler } from './commands/ship-order.js';
import { UnpairOrderHandler } from './commands/unpair-order.js';
import { Migration0003Orders } from './migrations/0003-orders.js';
import { orderLineType, orderNumbers, orderType } from './read-models.js';

@Module({
  providers: [
    ...provideTypes(orderType, orderLineType),
    ...provideProjections(orderNumbers),
    MIGRATIONS.provide(Migration0003Orders),
    PlaceOrderHandler,
    AddOrderLineHandler,
    ChangeOrderLineHandler,
    RemoveOrderLineHandler,
    RescheduleOrderHandler,
    ShipOrderHandler,
    CancelOrderHandler,
    PairOrdersHandler,
    UnpairOrderHandler,
  ],
})
export class OrdersModule {}
