import { isDeepStrictEqual } from 'node:util';
import { sql } from 'kysely';
import { type Catalog, EdgeEntity, placingFieldsOf, type Store } from '#catalog';
import type { StreamState, UnitOfWork } from '#event-store';

/** Whether two versions of a resource differ in what an approver judges, apart from links. */
export function hasOtherContent(store: Store, ref: string, one: StreamState, other: StreamState): boolean {
  const placing = placingFieldsOf(store);
  const names = ['_type', '_values', ...Object.keys(store.definition.fields)].filter((name) => !placing.includes(name));
  const [first, second] = [store.rowIn(ref, one), store.rowIn(ref, other)];
  return names.some((name) => !isDeepStrictEqual(first?.[name], second?.[name]));
}

/** The keys of the group relations that have published versions. */
export function groupKeysOf({ relations }: Catalog): string[] {
  return relations.filter(({ spec, owner }) => spec.kind === 'group' && owner.mayPublish).map(({ key }) => key);
}

/** A merge, or another member of a group, changes a record's links without an event on its own stream. */
export async function hasLinksChanged(
  work: UnitOfWork,
  catalog: Catalog,
  source: string,
  position: number,
): Promise<boolean> {
  const { table } = EdgeEntity;
  const session = await work.sql();
  const changed = await session.query(sql`select from ${table} own
    where tenant = ${work.tenant} and source = ${source} and (greatest(since, until) > ${position}
      or until = 0 and key = any(${groupKeysOf(catalog)}::text[]) and exists(select from ${table} member
        where member.target = own.target and member.key = own.key and member.tenant = own.tenant
          and greatest(member.since, member.until) > ${position} offset 0))
    limit 1`);
  return changed.length > 0;
}
