import { Module } from '@nestjs/common';
import { DataController } from './data.controller.js';
import { GetResourceHandler } from './get-resource.js';
import { ListResourcesHandler } from './list-resources.js';
import { ResourceLocator } from './resource-locator.js';

@Module({
  controllers: [DataController],
  providers: [GetResourceHandler, ListResourcesHandler, ResourceLocator],
  exports: [ResourceLocator],
})
export class QueryModule {}
