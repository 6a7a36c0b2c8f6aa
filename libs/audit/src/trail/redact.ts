import { sql } from 'kysely';
import { rowNamedBy } from '#catalog';
import { Problem, typeOf } from '#common';
import { membersAt, type Reading } from '#query';
import type { AuditEntry } from './audit-entry.js';

const isLinking = ({ action }: AuditEntry): boolean => action === 'RecordLinked' || action === 'RecordUnlinked';

function linkedIn({ changes }: AuditEntry): string[] {
  const sides = Object.values(changes).flatMap(({ from, to }) => [from, to]) as ({ _ref: string } | null)[];
  return sides.flatMap((side) => side?._ref ?? []);
}

/** The names of the fields that a member may not read in a resource now, whichever of its types had them. */
async function hiddenNames(reading: Reading, ref: string): Promise<Set<string>> {
  const type = reading.catalog.require(typeOf(ref));
  const hidden = type.store.holdsValues ? sql`item._hidden` : sql`'{}'::text[]`;
  const [row] = await reading.session.query(sql<{ hidden: string[] }>`
    select ${hidden} as hidden from ${rowNamedBy('item', [type], reading.moment, sql`${ref}::text`)}`);
  if (!row) throw new Problem('forbidden', `This history is that of ${ref}, which you may not read.`);
  const fields = type.family.flatMap(({ declaredFields }) => declaredFields);
  return new Set(fields.filter(({ key }) => row.hidden.includes(key)).map(({ name }) => name));
}

/** Takes out of one stream's entries what a member may not read. Each entry stays, since it made a version. */
export async function redact(reading: Reading, stream: string, entries: AuditEntry[]): Promise<AuditEntry[]> {
  const hidden = await hiddenNames(reading, stream);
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
    return {
      ...entry,
      changes: Object.fromEntries(Object.entries(entry.changes).filter(([name]) => !hidden.has(name))),
    };
  });
}
