import { sql } from 'kysely';
import { type Catalog, isExactly, isPersonal, PastEntity, rowsOf, sealedMarkOf } from '#catalog';
import type { Obstacle } from '#common';
import { allOf, type Sql } from '#database';
import type { UnitOfWork } from '#event-store';
import { NAMED_RECORDS } from './field-conditions.js';

/** Records that hold, or once held, a value in a field that only now becomes personal. The log has those in the clear. */
export async function latePersonalObstacles(work: UnitOfWork, before: Catalog, after: Catalog): Promise<Obstacle[]> {
  const obstacles: Obstacle[] = [];
  for (const type of after.types.filter(({ store, root }) => store.holdsValues && root !== undefined)) {
    const old = before.find(type.name)?.writtenFields ?? [];
    const late = type.writtenFields
      .filter(isPersonal)
      .filter(({ key }) => !old.some((field) => field.key === key && isPersonal(field)));

    for (const { owner, name, key } of late) {
      // A record may have been converted since.
      const { from, where } = rowsOf('item', after.require(type.root ?? type.name), { tenant: sql`${work.tenant}` });
      const isClearIn = (values: Sql): Sql =>
        sql`${values} -> ${key}::text is not null and ${values} ->> ${sealedMarkOf(key)}::text is distinct from 'true'`;
      const isHeld = sql`${isExactly('item', [type])} and ${isClearIn(sql`item._values`)}`;
      const wasHeld = sql`exists(select from ${PastEntity.table} past
        where past.tenant = item.tenant and past.root = ${type.root} and past.id = item.id
          and coalesce(past.row ->> '_type', past.root) = ${type.name} and ${isClearIn(sql`past.row -> '_values'`)})`;
      const session = await work.sql();
      const rows = await session.query(sql<{ ref: string }>`
        select ${type.store.sqlOf('item', '_ref')} as ref from ${from}
        where ${allOf(where)} and (${isHeld} or ${wasHeld}) limit ${NAMED_RECORDS}`);
      if (rows.length === 0) continue;
      obstacles.push({
        path: `model.types.${owner}.fields.${name}.personal`,
        message:
          'have had values that the log holds in the clear, and no erasure can reach; set allowUnerasable to accept that',
        records: rows.map(({ ref }) => ref),
      });
    }
  }
  return obstacles;
}
