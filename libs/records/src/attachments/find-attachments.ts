import { sql } from 'kysely';
import {
  AttachmentStore,
  type Catalog,
  isDeclared,
  isLive,
  oneOf,
  type Reference,
  referrersOf,
  type Store,
} from '#catalog';
import { allOf, type Sql } from '#database';
import type { Writing } from '#fields';
import { type Fate, fateOf } from './fate.js';

/** The refs of coded types that outlive a delete, and that a merge moves or hides. */
export function attachingReferences(catalog: Catalog): Reference[] {
  return catalog.references.filter(({ holder: { store }, name, field }) => {
    if (isDeclared(field) || field.onDelete !== 'keep') return false;
    return store.definition.moveReferences !== undefined || isAnchor(store, name);
  });
}

export function isAnchor(store: Store, field: string): boolean {
  return store instanceof AttachmentStore && (store.definition.attachedTo?.includes(field) ?? false);
}

/** Selects the holders that are out of line with the row `changed(ref, fate)`, through one field. */
function strayingThrough(tenant: string, reference: Reference): Sql {
  const { holder, name } = reference;
  const { store } = holder;
  const { from, where } = referrersOf('item', reference, { tenant: sql`${tenant}` }, sql`changed.ref`);
  const fates = isAnchor(store, name) ? ['deleted', 'merged'] : ['merged'];
  const isDue =
    store instanceof AttachmentStore && store.movesDeleted
      ? sql`(item._deleted_at is null or (changed.fate = 'merged' and item._hidden_with is null))`
      : isLive('item', holder);
  return sql`select ${store.sqlOf('item', '_ref')} as ref from ${from}
    where ${allOf([oneOf(sql`changed.fate`, fates), ...where, isDue])}`;
}

/** Some attachments that have yet to follow the deletion, merge or return of these resources. */
export async function findStrays({ work, catalog }: Writing, refs: string[], most: number): Promise<string[]> {
  const fates: Fate['kind'][] = [];
  for (const ref of refs) fates.push((await fateOf({ work, catalog }, ref)).kind);

  const selects = [
    ...attachingReferences(catalog).map((reference) => strayingThrough(work.tenant, reference)),
    ...catalog.stores
      .filter((store) => store instanceof AttachmentStore)
      .map(
        (store) => sql`select ${store.sqlOf('item', '_ref')} from ${store.entity.table} item
          where ${oneOf(sql`changed.fate`, store.definition.moveReferences ? ['live', 'merged'] : ['live'])}
            and item._hidden_with = changed.ref and item.tenant = ${work.tenant}`,
      ),
  ];
  const session = await work.sql();
  const strays = await session.query(sql<{ ref: string }>`
    select stray.ref from unnest(${refs}::text[], ${fates}::text[]) changed(ref, fate)
    cross join lateral (${sql.join(selects, sql` union all `)} offset 0) stray limit ${most}`);
  return strays.map(({ ref }) => ref);
}
