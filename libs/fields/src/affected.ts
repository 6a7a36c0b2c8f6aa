import { isDeepStrictEqual } from 'node:util';
import { sql } from 'kysely';
import {
  isDeclared,
  type Reference,
  type ResourceType,
  type Revision,
  rowsNamedBy,
  type StoredRow,
  targetIn,
} from '#catalog';
import { Problem, typeOf } from '#common';
import type { UnitOfWork } from '#event-store';
import type { Path, Read, Reads } from '#expressions';
import { findReferrers, MAX_REACHED } from './referrers.js';

function valueIn(row: StoredRow | undefined, type: ResourceType, name: string): unknown {
  const field = type.field(name);
  return field && isDeclared(field) ? row?._values?.[field.key] : row?.[name];
}

const isAbout = ({ ref }: Revision, types: ResourceType[]): boolean =>
  types.some(({ roots }) => roots.includes(typeOf(ref)));

/** Whether a resource appeared, vanished or changed its type. */
function isUpheaval({ before, after }: Revision): boolean {
  return !before || !after || before._deletedAt !== after._deletedAt || before._type !== after._type;
}

function touches(revision: Revision, type: ResourceType, name: string): boolean {
  return (
    isUpheaval(revision) ||
    !isDeepStrictEqual(valueIn(revision.before, type, name), valueIn(revision.after, type, name))
  );
}

/** The resources at the end of a read's path for which it now gives something else. */
function changedEnds(read: Read, revisions: Revision[]): string[] {
  if ('field' in read) {
    const { types, field } = read;
    return revisions
      .filter((revision) => isAbout(revision, types) && types.some((type) => touches(revision, type, field)))
      .map(({ ref }) => ref);
  }
  const { holder, name } = read.referrers;
  return revisions
    .filter((revision) => isAbout(revision, [holder]) && touches(revision, holder, name))
    .flatMap(({ before, after }) => [valueIn(before, holder, name), valueIn(after, holder, name)])
    .filter((target) => typeof target === 'string');
}

async function targetsOf(work: UnitOfWork, reference: Reference, holders: string[]): Promise<string[]> {
  const rows = await (
    await work.sql()
  ).query(sql<{ target: string | null }>`
    select distinct ${targetIn('item', reference)} as target
    from ${rowsNamedBy('item', [reference.holder], sql`${work.tenant}`, holders)}`);
  return rows.flatMap(({ target }) => target ?? []);
}

async function walkBack(work: UnitOfWork, path: Path, ends: string[]): Promise<string[]> {
  let refs = ends;
  for (const { reference, isReverse } of path.toReversed()) {
    if (refs.length === 0) break;
    if (isReverse) {
      refs = await targetsOf(work, reference, refs);
      continue;
    }
    const search = {
      tenant: work.tenant,
      references: [reference],
      targets: refs,
      limit: MAX_REACHED + 1,
      withDeleted: true,
    };
    refs = (await findReferrers(await work.sql(), search)).map(({ holder }) => holder);
    if (refs.length > MAX_REACHED)
      throw new Problem('too-large', `A change may affect the constraints of ${MAX_REACHED} records.`);
  }
  return refs;
}

/**
 * The resources of a type for which expressions may give something else after these revisions. The first changed hop
 * of a path can still be reached afterwards, so walking back through the present is enough.
 */
export async function affectedBy(
  work: UnitOfWork,
  type: ResourceType,
  reads: Reads,
  revisions: Revision[],
): Promise<string[]> {
  const affected = revisions
    .filter((revision) => isAbout(revision, [type]) && isUpheaval(revision))
    .map(({ ref }) => ref);
  for (const read of reads.all)
    affected.push(...(await walkBack(work, read.path, [...new Set(changedEnds(read, revisions))])));
  return [...new Set(affected)].filter((ref) => type.roots.includes(typeOf(ref)));
}
