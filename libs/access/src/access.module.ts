import { type DynamicModule, Module } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { ENTITIES, MIGRATIONS } from '#database';
import { ApiKeyEntity } from './api-key.entity.js';
import { ApiKeys, OPERATOR_KEY } from './api-keys.js';
import { Authenticator } from './authenticator.js';
import { KeysController } from './keys.controller.js';
import { Migration0002ApiKeys } from './migrations/0002-api-keys.js';

/** The key table, which every process migrates. */
@Module({ providers: [ENTITIES.provide(ApiKeyEntity), MIGRATIONS.provide(Migration0002ApiKeys)] })
export class KeyStoreModule {}

@Module({})
export class AccessModule {
  static forRoot(operatorKey: string): DynamicModule {
    return {
      module: AccessModule,
      global: true,
      controllers: [KeysController],
      providers: [
        ApiKeys,
        Authenticator,
        { provide: OPERATOR_KEY, useValue: operatorKey },
        { provide: APP_GUARD, useExisting: Authenticator },
      ],
      exports: [Authenticator],
    };
  }
}
