import { sql } from 'kysely';
import { type Row, rowNamedBy } from '#catalog';
import { typeOf } from '#common';
import type { Sql } from '#database';
import { selectRow } from '#expressions';
import type { Reading } from './reading.js';
import { allRows } from './sized-rows.js';

/** A resource, and the position at which it is read if that is not now. */
export interface Place {
  ref: string;
  position?: number;
}

export const keyOf = ({ ref, position }: Place): string => `${position ?? ''} ${ref}`;

/**
 * Groups places by whether they are past, and gives each group as the rows `wanted(ref, position, index)`. The present
 * has a query of its own, which is simpler.
 */
export function asRows<Item extends Place>(places: Item[]): { wanted: Sql; position?: Sql; places: Item[] }[] {
  return [...Map.groupBy(places, ({ position }) => position !== undefined)].map(([isPast, own]) => ({
    wanted: sql`unnest(${own.map(({ ref }) => ref)}::text[], ${own.map(({ position }) => position ?? 0)}::bigint[])
      with ordinality wanted(ref, position, index)`,
    position: isPast ? sql`wanted.position` : undefined,
    places: own,
  }));
}

/** The rows at some places, deleted or not, by `keyOf`. It takes one statement for each store. */
export async function loadRows(reading: Reading, places: Place[]): Promise<Map<string, Row>> {
  const { catalog, session, moment } = reading;
  const found = new Map<string, Row>();
  const distinct = new Map(places.map((place) => [keyOf(place), place])).values();
  for (const [store, ofStore] of Map.groupBy(distinct, ({ ref }) => catalog.find(typeOf(ref))?.store)) {
    if (!store) continue;
    const types = [...new Set(ofStore.map(({ ref }) => typeOf(ref)))].map((name) => catalog.require(name));
    for (const { wanted, position, places: own } of asRows(ofStore)) {
      const rows = await allRows<Row & { _index: number }>(
        session,
        sql`select wanted.index::int as _index, ${selectRow(reading.newContext(), 'item', types, position)}
          from ${wanted} cross join ${rowNamedBy('item', types, { ...moment, position }, sql`wanted.ref`)}`,
      );
      for (const row of rows) found.set(keyOf(own[row._index - 1] as Place), row);
    }
  }
  return found;
}
