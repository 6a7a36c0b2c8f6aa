import { sql } from 'kysely';
import { type Catalog, type ResourceType, rowNamedBy } from '#catalog';
import { Ref, typeOf } from '#common';
import type { Session, Sql } from '#database';
import { boundResource, Compiler, ownerOf } from '#expressions';
import type { NotificationFacts } from '../domain/notification.js';
import type { Notice } from './notices.js';

export type DatedNotice = Notice & Pick<NotificationFacts, 'position' | 'time'>;

/** The owner of the resource `wanted.ref`, which is of this type's family. */
function ownerSql(catalog: Catalog, tenant: string, root: ResourceType): Sql {
  const position = sql`wanted.position`;
  const context = Compiler.newContext({ catalog, tenant: sql`${tenant}`, today: sql`wanted.day` });
  const cases = root.family.map((type) => {
    const owner = ownerOf(new Compiler(context, boundResource('item', type, { position })), type).sql;
    const named =
      type.option('owner') === undefined ? sql`case when wanted.needs_named then wanted.ref else ${owner} end` : owner;
    return sql`when ${sql.lit(type.name)} then ${named}`;
  });
  return sql`(select case ${root.store.sqlOf('item', '_type')} ${sql.join(cases, sql` `)} end
    from ${rowNamedBy('item', [root], { tenant: context.tenant, position }, sql`wanted.ref`)})`;
}

/** Finds each notice's recipient as things were at its event, so that it is the same whenever it is looked up. */
export async function recipientsOf(
  session: Session,
  tenant: string,
  catalog: Catalog,
  notices: DatedNotice[],
): Promise<Map<Notice, string | null>> {
  const recipients = new Map<Notice, string | null>();
  for (const [type, own] of Map.groupBy(notices, ({ to, owner }) => owner && catalog.find(typeOf(to)))) {
    if (!type) {
      for (const notice of own) recipients.set(notice, notice.owner === 'any' ? null : notice.to);
      continue;
    }
    const wanted = own.map(({ to, owner, position, time }) => ({
      ref: to,
      position,
      day: time.slice(0, 10),
      needs_named: owner === 'named',
    }));
    const rows = await session.query(sql<{ owner: string | null }>`
      select ${ownerSql(catalog, tenant, type)} as owner
      from rows from (json_to_recordset(${JSON.stringify(wanted)}) as (ref text, position bigint, day text, needs_named boolean))
        with ordinality wanted
      order by ordinality`);
    // An owner that comes from a text field may be no ref.
    own.forEach((notice, index) => recipients.set(notice, Ref.safeParse(rows[index]?.owner).data ?? null));
  }
  return recipients;
}
