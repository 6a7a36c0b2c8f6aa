import { sql } from 'kysely';
import {
  isDeclared,
  isLinkOf,
  isLive,
  LinkEntity,
  PartStore,
  type Reference,
  referrersOf,
  type Row,
  rowsNamedBy,
  sortOf,
} from '#catalog';
import { idOf, Problem, typeOf } from '#common';
import { allOf, type Sql } from '#database';
import { ordered, sortKeysOf } from '#expressions';
import type { Reading } from './reading.js';
import { allRows } from './sized-rows.js';

const MAX_PAST_REFERRERS = 10_000;

/** The rows that some refs name, deleted or not. It takes one statement for each store. */
export async function loadRows(reading: Reading, refs: string[]): Promise<Map<string, Row>> {
  const { catalog, session, tenant, position } = reading;
  const found = new Map<string, Row>();
  for (const [store, own] of Map.groupBy(new Set(refs), (ref) => catalog.find(typeOf(ref))?.store)) {
    if (!store) continue;
    const types = [...new Set(own.map(typeOf))].map((name) => catalog.require(name));
    const rows = await (position === undefined
      ? allRows<Row>(
          session,
          sql`select ${store.select('item')} from ${rowsNamedBy('item', types, sql`${tenant}`, own)}`,
        )
      : store.asOf(own, reading));
    for (const row of rows) if (row && catalog.find(row._type)) found.set(row._ref, row);
  }
  return found;
}

/** Each target's live referrers, at most `limit` of them, in the order of their type. */
async function currentReferrers(
  reading: Reading,
  reference: Reference,
  targets: string[],
  limit: number,
): Promise<[string, Row][]> {
  const { holder } = reference;
  const { from, where, order } = referrersOf('item', reference, sql`${reading.tenant}`, sql`wanted.target`);
  const sort = sortOf(reference);
  const keys = (sort ? sortKeysOf(reading.compilerFor(holder), sort) : []).map(
    ({ value, isDescending }): Sql => sql`${ordered(value)} ${sql.raw(isDescending ? 'desc' : 'asc')} nulls last`,
  );
  const orderBy = sql`order by ${sql.join([...keys, ...order])}`;
  const rows = await allRows<Row & { _target: string }>(
    reading.session,
    sql`
    select wanted.target as _target, referrer.* from unnest(${targets}::text[]) wanted(target) cross join lateral (
      select ${holder.store.select('item')}, row_number() over (${orderBy}) as _place
      from ${from} where ${allOf([...where, isLive('item', holder)])} ${orderBy} limit ${limit}
    ) referrer order by _place`,
  );
  return rows.map((row) => [row._target, row]);
}

/** Whoever refers to a target, or ever did, is folded as it was, and kept if it did so then. */
async function pastReferrers(reading: Reading, reference: Reference, targets: string[]): Promise<[string, Row][]> {
  const { holder, name, field } = reference;
  const tenant = sql`${reading.tenant}`;
  const { from, where } = referrersOf('item', reference, tenant, sql`wanted.target`);
  const candidates = await reading.session.query(sql<{ ref: string }>`
    select distinct ref from unnest(${targets}::text[]) wanted(target) cross join lateral (
      select ${holder.store.sqlOf('item', '_ref')} as ref from ${from} where ${allOf(where)}
      union select root || '/' || id from ${LinkEntity.table} link where ${isLinkOf('link', reference, tenant, sql`wanted.target`)}
    ) candidate limit ${MAX_PAST_REFERRERS + 1}`);
  if (candidates.length > MAX_PAST_REFERRERS) {
    throw Problem.invalidQuery('include', `with asOf, a relation may have had ${MAX_PAST_REFERRERS} members`);
  }
  const { store } = holder;
  const placeOf = (row: Row): number =>
    store instanceof PartStore && store.ownerType === name ? Number(row[store.numberedBy]) : 0;
  return [
    ...(
      await loadRows(
        reading,
        candidates.map(({ ref }) => ref),
      )
    ).values(),
  ]
    .filter((row) => row._deletedAt === null && reading.catalog.find(row._type)?.isA(holder.name))
    .sort((a, b) => placeOf(a) - placeOf(b) || Buffer.compare(Buffer.from(idOf(a._ref)), Buffer.from(idOf(b._ref))))
    .map((row) => [String(isDeclared(field) ? (row._values?.[field.key] as string | undefined) : row[name]), row]);
}

export async function loadReferrers(
  reading: Reading,
  reference: Reference,
  targets: string[],
  limit: number,
): Promise<Map<string, Row[]>> {
  const pairs = await (reading.position === undefined
    ? currentReferrers(reading, reference, targets, limit)
    : pastReferrers(reading, reference, targets));
  return new Map(
    [...Map.groupBy(pairs, ([target]) => target)].map(([target, own]) => [
      target,
      own.slice(0, limit).map(([, row]) => row),
    ]),
  );
}
