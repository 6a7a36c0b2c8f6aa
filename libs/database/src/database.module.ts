import type { EntitySchema } from '@mikro-orm/core';
import { type DynamicModule, Module } from '@nestjs/common';
import { ExtensionPoint, Extensions } from '#common';
import { Database, type DatabaseOptions } from './database.js';
import type { MigrationClass } from './migration-order.js';

export type Connection = Omit<DatabaseOptions, 'entities' | 'migrations'>;

export const ENTITIES = new ExtensionPoint<EntitySchema>('entities');

export const MIGRATIONS = new ExtensionPoint<MigrationClass>('migrations');

@Module({})
export class DatabaseModule {
  static forRoot(connection: Connection): DynamicModule {
    const open = (extensions: Extensions): Promise<Database> =>
      Database.open({
        ...connection,
        entities: [...new Set(extensions.of(ENTITIES))],
        migrations: extensions.of(MIGRATIONS),
      });
    return {
      module: DatabaseModule,
      global: true,
      providers: [{ provide: Database, useFactory: open, inject: [Extensions] }],
      exports: [Database],
    };
  }
}
