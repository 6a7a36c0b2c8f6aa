import { sql } from 'kysely';
import { isLive, PartStore, type Reference, referrersOf, type ResourceType } from '#catalog';
import { allOf } from '#database';
import type { Path } from './reads.js';
import type { Context, List, Scalar } from './value.js';

/** A resource whose row the query has at hand. */
export function boundResource(row: string, type: ResourceType, paths: Path[] | undefined): Scalar {
  return { kind: 'ref', sql: type.store.sqlOf(row, '_ref'), isSimple: true, target: { types: [type], row, paths } };
}

function referrers(context: Context, ref: Scalar, reference: Reference): List {
  const row = context.alias();
  const { from, where, order } = referrersOf(row, reference, context.tenant, ref.sql);
  const { store } = reference.holder;
  const byNumber =
    store instanceof PartStore && store.ownerType === reference.name ? [store.sqlOf(row, store.numberedBy)] : [];
  const paths = ref.target?.paths;
  if (!paths) context.reads.untraceable.add(reference.field.reverse ?? reference.name);
  for (const path of paths ?? []) context.reads.all.push({ path, referrers: reference });
  const item = boundResource(
    row,
    reference.holder,
    paths?.map((path) => [...path, { reference, isReverse: true }]),
  );
  return { kind: 'list', from, where: [...where, isLive(row, reference.holder)], order: [...byNumber, ...order], item };
}

function union(context: Context, lists: List[]): List {
  const alias = context.alias();
  const selects = lists.map(
    ({ from, where, item }) => sql`select ${item.sql} as value from ${from} where ${allOf(where)}`,
  );
  const targets = lists.map(({ item }) => item.target ?? {});
  const target = {
    types: targets.flatMap(({ types = [] }) => types),
    paths: targets[0]?.paths && targets.flatMap(({ paths = [] }) => paths),
  };
  return {
    kind: 'list',
    from: sql`(${sql.join(selects, sql` union `)}) ${sql.id(alias)}`,
    where: [],
    order: [sql.id(alias, 'value')],
    item: { kind: 'ref', sql: sql.id(alias, 'value'), isSimple: true, target },
  };
}

/** The live resources that refer to a ref, by a reverse name that these of its types have. */
export function relationOf(context: Context, ref: Scalar, types: ResourceType[], name: string): List {
  const references = [...new Set(types.flatMap(({ relations }) => relations.get(name) ?? []))];
  const lists = references.map((reference) => referrers(context, ref, reference));
  const list = lists.length === 1 && lists[0] ? lists[0] : union(context, lists);
  if (ref.target?.row !== undefined) return list;
  if (references.some(({ field }) => !field.to)) return { ...list, isNull: sql`${ref.sql} is null` };
  const roots = sql.join(
    types
      .flatMap((type) => type.roots)
      .map((root) => sql.lit(root))
      .concat(sql.lit('')),
  );
  return { ...list, isNull: sql`(split_part(${ref.sql}, '/', 1) in (${roots})) is not true` };
}
