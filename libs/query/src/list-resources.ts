import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { sql } from 'kysely';
import { z } from 'zod';
import { Catalog, type Resource } from '#catalog';
import { Database } from '#database';
import { type Page, PageParameters } from '#http';
import { Ordering } from './ordering.js';

export const ListParameters = PageParameters.extend({
  sort: z.string().optional().describe('Fields separated by commas, `-` for descending. Nulls last, ties by id.'),
});

export type ListParameters = z.output<typeof ListParameters>;

export class ListResources extends Query<Page<Resource>> {
  constructor(
    readonly tenant: string,
    readonly type: string,
    readonly parameters: ListParameters,
  ) {
    super();
  }
}

@QueryHandler(ListResources)
export class ListResourcesHandler implements IQueryHandler<ListResources> {
  constructor(
    private readonly catalog: Catalog,
    private readonly database: Database,
  ) {}

  async execute({ tenant, type: name, parameters }: ListResources): Promise<Page<Resource>> {
    const { sort, cursor, limit, count } = parameters;
    const type = this.catalog.require(name);
    const ordering = new Ordering(type, sort);
    const all = sql`${type.entity.table} item where item.tenant = ${tenant}`;

    const rows = await this.database.query(sql<Resource>`
      select ${type.select('item')} from ${all} and ${cursor ? ordering.after('item', tenant, cursor) : sql`true`}
      order by ${ordering.orderBy('item')} limit ${limit + 1}`);
    const items = rows.slice(0, limit);
    const last = rows.length > limit ? items.at(-1) : undefined;
    const [total] = count ? await this.database.query(sql<{ count: number }>`select count(*)::float8 from ${all}`) : [];
    return { items, next: last ? ordering.cursorAfter(last) : null, ...total };
  }
}
