import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { type Catalog, Catalogs } from '#catalog';
import { Database } from '#database';

export class GetCatalog extends Query<Catalog> {
  constructor(readonly tenant: string) {
    super();
  }
}

@QueryHandler(GetCatalog)
export class GetCatalogHandler implements IQueryHandler<GetCatalog> {
  constructor(
    private readonly catalogs: Catalogs,
    private readonly database: Database,
  ) {}

  execute({ tenant }: GetCatalog): Promise<Catalog> {
    return this.catalogs.forQuery(this.database, tenant);
  }
}
