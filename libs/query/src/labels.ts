import { sql } from 'kysely';
import { type ResourceType, rowNamedBy } from '#catalog';
import { boundResource, Compiler } from '#expressions';
import type { Reading } from './reading.js';
import { asRows, keyOf, type Place } from './row-loader.js';

const MAX_CHARACTERS = 200;

/** Other text of a coded type, such as an order's currency, names nothing. */
const NAMING_FIELDS = ['name', 'title', 'text'];

function labelSourceOf(type: ResourceType): string | undefined {
  const candidates = [...NAMING_FIELDS.filter(() => !type.isDeclared), ...type.declaredFields.map(({ name }) => name)];
  return type.option('label') ?? candidates.find((name) => type.field(name)?.kind === 'text');
}

/** The labels of resources of exactly one type, by `keyOf`. */
export async function loadLabels(
  reading: Reading,
  type: ResourceType,
  places: Place[],
): Promise<Map<string, string | null>> {
  const found = new Map<string, string | null>();
  const source = labelSourceOf(type);
  if (source === undefined) return found;
  const distinct = [...new Map(places.map((place) => [keyOf(place), place])).values()];
  for (const { wanted, position, places: own } of asRows(distinct)) {
    const value = new Compiler(reading.newContext(), boundResource('item', type, { position })).value(source);
    const text = value.kind === 'json' ? sql`(${value.sql}) #>> '{}'` : sql`(${value.sql})::text`;
    const rows = await reading.session.query(sql<{ index: number; label: string | null }>`
      select wanted.index::int, left(${text}, ${sql.lit(MAX_CHARACTERS)}) as label
      from ${wanted} cross join ${rowNamedBy('item', [type], { ...reading.moment, position }, sql`wanted.ref`)}`);
    for (const { index, label } of rows) found.set(keyOf(own[index - 1] as Place), label);
  }
  return found;
}
