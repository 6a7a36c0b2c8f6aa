import { sql } from 'kysely';
import { partNumberOf, presentLink, type Relation, type Row, selectEdge, type StoredEdge } from '#catalog';
import { allOf, type Sql } from '#database';
import { Compiler, type List, membersOf, ordered, sortKeysOf } from '#expressions';
import type { Reading } from './reading.js';
import { asRows, keyOf, loadRows, type Place } from './row-loader.js';
import { allRows } from './sized-rows.js';

/** A related resource, with its link's data. */
export interface Member {
  row: Row;
  position?: number;
  link?: object;
}

/** What `selectMember` gives. */
export type MemberRow = Partial<StoredEdge> & { _member: string; _position: number | null };

export function selectMember({ item: { sql: ref, target } }: List): Sql {
  const link = target?.link ? sql`, ${selectEdge(target.link.edge)}` : sql``;
  return sql`${ref} as _member, (${target?.position ?? sql`null`})::float8 as _position ${link}`;
}

/** A relation without an order of its own takes that of its members' type. */
export function defaultSortOf(relation: Relation): string | undefined {
  if (!('definition' in relation)) return partNumberOf(relation) ? undefined : relation.holder.sort;
  const {
    definition: { spec, owner, targets },
    isReverse,
  } = relation;
  if (spec.kind === 'period') return undefined;
  if (isReverse) return owner.sort;
  return spec.kind === 'ordered' || targets.length > 1 ? undefined : targets[0]?.sort;
}

/** An index on a key that may be null elsewhere serves only a query that says that it is not. */
export const hasOrder = ({ order }: List): Sql[] => order.map((key) => sql`${key.sql} is not null`);

/** Loads the resources that member rows name. The answer has one entry for each, which is unset if it is not there. */
export async function loadMembers(reading: Reading, list: List, rows: MemberRow[]): Promise<(Member | undefined)[]> {
  const definition = list.item.target?.link?.definition;
  const places = rows.map(({ _member, _position }) => ({ ref: _member, position: _position ?? undefined }));
  const loaded = await loadRows(reading, places);
  return places.map((place, index) => {
    const row = loaded.get(keyOf(place));
    return (
      row && { row, position: place.position, link: definition && presentLink(definition, rows[index] as StoredEdge) }
    );
  });
}

/** Loads resources in the order given. */
export async function membersAt(reading: Reading, places: { ref: string }[]): Promise<Member[]> {
  const loaded = await loadRows(
    reading,
    places.map(({ ref }) => ({ ref })),
  );
  return places.flatMap(({ ref }) => loaded.get(keyOf({ ref })) ?? []).map((row) => ({ row }));
}

/** The first members of one relation for each of some owners, by `keyOf`. */
export async function firstMembers(
  reading: Reading,
  relation: Relation,
  owners: Place[],
  limit: number,
): Promise<Map<string, Member[]>> {
  const found = new Map<string, Member[]>();
  const sort = defaultSortOf(relation);
  const types = 'definition' in relation && !relation.isReverse ? [relation.definition.owner] : undefined;
  for (const { wanted, position, places } of asRows([
    ...new Map(owners.map((owner) => [keyOf(owner), owner])).values(),
  ])) {
    const context = reading.newContext();
    const list = membersOf(
      context,
      { kind: 'ref', sql: sql`wanted.ref`, isSimple: true, target: { types, position } },
      relation,
    );
    const keys = (sort ? sortKeysOf(new Compiler(context, list.item), sort) : []).map(
      ({ value, isDescending }) => sql`${ordered(value)} ${sql.raw(isDescending ? 'desc' : 'asc')} nulls last`,
    );
    const orderBy = sql`order by ${sql.join([...keys, ...list.order.map((key) => key.sql)])}`;
    const rows = await allRows<MemberRow & { _index: number }>(
      reading.session,
      sql`select wanted.index::int as _index, member.* from ${wanted} cross join lateral (
        select ${selectMember(list)}, row_number() over (${orderBy}) as _place
        from ${list.from} where ${allOf([...list.where, ...hasOrder(list)])} ${orderBy} limit ${limit}
      ) member order by _place`,
    );
    for (const [index, member] of (await loadMembers(reading, list, rows)).entries()) {
      const key = keyOf(places[(rows[index]?._index ?? 0) - 1] as Place);
      if (member && !found.get(key)?.push(member)) found.set(key, [member]);
    }
  }
  return found;
}
