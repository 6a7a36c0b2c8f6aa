import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { sql } from 'kysely';
import { z } from 'zod';
import { isLive, referrersOf } from '#catalog';
import { allOf } from '#database';
import type { Page, PageParameters } from '#http';
import { Keyset } from './keyset.js';
import type { ResourceAddress } from './reading.js';
import { Readings } from './readings.js';

export const IncomingReference = z.object({
  from: z.string(),
  via: z.string().describe('The field that holds the ref.'),
});

export type IncomingReference = z.infer<typeof IncomingReference>;

export class ListReferences extends Query<Page<IncomingReference>> {
  constructor(
    readonly address: ResourceAddress,
    readonly parameters: PageParameters,
  ) {
    super();
  }
}

@QueryHandler(ListReferences)
export class ListReferencesHandler implements IQueryHandler<ListReferences> {
  constructor(private readonly readings: Readings) {}

  execute({ address, parameters: { cursor, limit, count } }: ListReferences): Promise<Page<IncomingReference>> {
    return this.readings.of(address.tenant, async (reading) => {
      const { type, row } = await reading.locate(address);
      const selects = reading.catalog.referencesTo(type).map((reference) => {
        const { holder, name } = reference;
        const { from, where } = referrersOf('item', reference, sql`${address.tenant}`, sql`${row._ref}`);
        return sql`select ${holder.store.sqlOf('item', '_ref')} as source, ${sql.lit(name)}::text collate "C" as via
          from ${from} where ${allOf([...where, isLive('item', holder)])}`;
      });
      const from = sql`(${sql.join(selects, sql` union all `)}) reference`;
      const keyset = new Keyset({ from, where: [], order: [sql`source`, sql`via`] }, [], 'references');

      const found = (await reading.session.query(
        keyset.page(sql`source as "from", via`, [], cursor, limit + 1),
      )) as IncomingReference[];
      const last = found.length > limit ? found[limit - 1] : undefined;
      const [total] = count
        ? await reading.session.query(sql<{ count: number }>`select count(*)::float8 from ${from}`)
        : [];
      const items = found.slice(0, limit).map((item) => ({ from: item.from, via: item.via }));
      return { items, next: last ? keyset.cursorAfter(last) : null, ...total };
    });
  }
}
