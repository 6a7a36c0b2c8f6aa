import { type DynamicModule, Module } from '@nestjs/common';
import { ApiDocsController, TOPIC } from './api-docs.controller.js';
import { OpenApi } from './openapi.js';

@Module({})
export class ApiDocsModule {
  static forRoot(topic: string): DynamicModule {
    return {
      module: ApiDocsModule,
      controllers: [ApiDocsController],
      providers: [OpenApi, { provide: TOPIC, useValue: topic }],
    };
  }
}
