import { Injectable, Module } from '@nestjs/common';
import { Catalogs } from '#catalog';
import { INVARIANTS } from '#commands';
import { ENTITIES, MIGRATIONS, type Session } from '#database';
import { Derivation } from '#event-store';
import { constraintsOf } from './constraints/constraints-of.js';
import { Rule } from './constraints/rule.js';
import { UniqueKeyEntity } from './constraints/unique-constraint.js';
import { upholdConstraints } from './constraints/uphold.js';
import { Migration0008UniqueKeys } from './migrations/0008-unique-keys.js';

/** Stored fields and unique keys follow from the read models, and depend on no date. */
@Injectable()
export class KeptValues extends Derivation {
  constructor(private readonly catalogs: Catalogs) {
    super();
  }

  async refill(session: Session, tenant: string): Promise<void> {
    await session.em.nativeDelete(UniqueKeyEntity, { tenant });
    const constraints = constraintsOf(await this.catalogs.forQuery(session, tenant));
    for (const kept of constraints.filter((constraint) => !(constraint instanceof Rule)))
      await kept.runAll(session, { tenant, today: '' }, 1);
  }
}

@Module({
  providers: [
    KeptValues,
    INVARIANTS.provide(upholdConstraints),
    ENTITIES.provide(UniqueKeyEntity),
    MIGRATIONS.provide(Migration0008UniqueKeys),
  ],
  exports: [KeptValues],
})
export class FieldsModule {}
