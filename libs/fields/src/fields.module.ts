import { Injectable, Module } from '@nestjs/common';
import { Catalogs } from '#catalog';
import { INVARIANTS } from '#commands';
import { ENTITIES, MIGRATIONS, type Session } from '#database';
import { Derivation } from '#event-store';
import { Migration0008UniqueKeys } from './migrations/0008-unique-keys.js';
import { uniqueConstraintsOf, UniqueKeyEntity } from './unique-constraint.js';
import { uniqueKeys } from './unique-keys.js';

@Injectable()
class UniqueKeyRebuild extends Derivation {
  constructor(private readonly catalogs: Catalogs) {
    super();
  }

  async refill(session: Session, tenant: string): Promise<void> {
    await session.em.nativeDelete(UniqueKeyEntity, { tenant });
    const catalog = await this.catalogs.forQuery(session, tenant);
    for (const constraint of uniqueConstraintsOf(catalog)) await constraint.fill(session, tenant, 1);
  }
}

@Module({
  providers: [
    UniqueKeyRebuild,
    INVARIANTS.provide(uniqueKeys),
    ENTITIES.provide(UniqueKeyEntity),
    MIGRATIONS.provide(Migration0008UniqueKeys),
  ],
})
export class FieldsModule {}
