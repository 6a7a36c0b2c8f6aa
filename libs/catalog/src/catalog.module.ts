import { Global, Module } from '@nestjs/common';
import { MIGRATIONS } from '#database';
import { AGGREGATES, provideProjections } from '#event-store';
import { Catalogs } from './catalogs.js';
import { Migration0007Catalog } from './migrations/0007-catalog.js';
import { Migration0010PublishedVersions } from './migrations/0010-published-versions.js';
import { currentModel, Model } from './model/model.js';
import { DeclaredRecord } from './records/record.js';
import { recordStore } from './records/record-store.js';
import { edges } from './relations/edge-store.js';

@Global()
@Module({
  providers: [
    Catalogs,
    AGGREGATES.provide(Model, DeclaredRecord),
    ...provideProjections(currentModel, recordStore, edges),
    MIGRATIONS.provide(Migration0007Catalog, Migration0010PublishedVersions),
  ],
  exports: [Catalogs],
})
export class CatalogModule {}
