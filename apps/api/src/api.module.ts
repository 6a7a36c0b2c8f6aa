import { type DynamicModule, Module } from '@nestjs/common';
import { AccessModule } from '#access';
import { ApiDocsModule } from '#api-docs';
import { AuditTrailModule } from '#audit';
import { CommandsModule } from '#commands';
import { FeedModule } from '#feed';
import { HealthModule } from '#http';
import { QueryModule } from '#query';

@Module({ imports: [CommandsModule, QueryModule, AuditTrailModule, FeedModule, HealthModule] })
export class ApiModule {
  static forRoot({ operatorKey, topic }: { operatorKey: string; topic: string }): DynamicModule {
    return { module: ApiModule, imports: [AccessModule.forRoot(operatorKey), ApiDocsModule.forRoot(topic)] };
  }
}
