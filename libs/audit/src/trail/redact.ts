import { sql } from 'kysely';
import { rowNamedBy } from '#catalog';
import { typeOf } from '#common';
import { membersAt, type Reading } from '#query';
import type { AuditEntry } from './audit-entry.js';

const isLinking = ({ action }: AuditEntry): boolean => action === 'RecordLinked' || action === 'RecordUnlinked';

const sidesOf = ({ position }: AuditEntry): number[] => [position - 1, position];

function linkedIn({ changes }: AuditEntry): string[] {
  const sides = Object.values(changes).flatMap(({ from, to }) => [from, to]) as ({ _ref: string } | null)[];
  return sides.flatMap((side) => side?._ref ?? []);
}

/**
 * The names of the fields that a member may not read in a resource as it was at some positions. Two types that it has
 * had may each have a field of one name, of which only one is hidden.
 */
async function hiddenNamesAt(reading: Reading, ref: string, positions: number[]): Promise<Map<number, string[]>> {
  const { catalog, session, moment } = reading;
  const type = catalog.require(typeOf(ref));
  if (!type.family.some(({ declaredFields }) => declaredFields.some((field) => moment.screen?.mayHide(field))))
    return new Map();
  const then = rowNamedBy('item', [type], { ...moment, position: sql`wanted.position` }, sql`${ref}::text`);
  const rows = await session.query(sql<{ position: number; type: string; hidden: string[] }>`
    select wanted.position::float8, ${type.store.sqlOf('item', '_type')} as type, item._hidden as hidden
    from unnest(${[...new Set(positions)]}::bigint[]) wanted(position) cross join ${then}`);
  return new Map(
    rows.map((row) => [
      row.position,
      catalog.require(row.type).declaredFields.flatMap(({ key, name }) => (row.hidden.includes(key) ? name : [])),
    ]),
  );
}

/** Takes out of one stream's entries what a member may not read. Each entry stays, since it made a version. */
export async function redact(reading: Reading, stream: string, entries: AuditEntry[]): Promise<AuditEntry[]> {
  const hiddenAt = await hiddenNamesAt(reading, stream, entries.flatMap(sidesOf));
  const linked = entries.filter(isLinking).flatMap(linkedIn);
  const readable = new Set(
    (
      await membersAt(
        reading,
        linked.map((ref) => ({ ref })),
      )
    ).map(({ row }) => row._ref),
  );
  return entries.map((entry) => {
    if (isLinking(entry)) return linkedIn(entry).every((ref) => readable.has(ref)) ? entry : { ...entry, changes: {} };
    const hidden = new Set(sidesOf(entry).flatMap((position) => hiddenAt.get(position) ?? []));
    return {
      ...entry,
      changes: Object.fromEntries(Object.entries(entry.changes).filter(([name]) => !hidden.has(name))),
    };
  });
}
