import { type RawBuilder, sql } from 'kysely';
import { allOf } from '#database';
import { EventEntity } from '#event-store';
import { ENTRY_RECORDED } from '../domain/audit-log.js';
import { RecordedEntryEntity } from '../read-models.js';

export interface Selection {
  tenant: string;
  actor?: string;
  action?: string;
  subject?: string;
  /** For a history: every event of this stream counts, whatever subject it is listed with. */
  stream?: string;
  /** Exclusive bounds on the position. */
  after: number;
  before: number;
}

export type Direction = 'asc' | 'desc';

const equals = (column: string, value: string | undefined): RawBuilder<unknown> | false =>
  value !== undefined && sql`${sql.id(column)} = ${value}`;

/** A stream's index is ordered by version. Where a bound is one of its own events, the scan can start there. */
function withinStream(stream: string, { tenant, after, before }: Selection): RawBuilder<unknown> {
  const versionAt = (position: number): RawBuilder<unknown> =>
    sql`select version from ${EventEntity.table} where tenant = ${tenant} and position = ${position} and subject || '' = ${stream}`;
  return sql`subject = ${stream} and position + 0 > ${after} and position + 0 < ${before}
    and version > coalesce((${versionAt(after)}), 0) and version < coalesce((${versionAt(before)}), ${before})`;
}

/** A query for the positions of the selected entries. With `first`, each of its sources stops early. */
export function entryPositions(
  selection: Selection,
  first?: { limit: number; direction: Direction },
): RawBuilder<unknown> {
  const { tenant, actor, action, subject, stream = subject, after, before } = selection;
  const cut = (column: string): RawBuilder<unknown> =>
    first ? sql`order by ${sql.id(column)} ${sql.raw(first.direction)} limit ${first.limit}` : sql``;
  const inRange = sql`position > ${after} and position < ${before}`;
  const shared = [equals('tenant', tenant), equals('actor', actor)];
  const isByName = action !== undefined || subject !== undefined;

  const events = sql`(select position from ${EventEntity.table} where ${allOf([
    ...shared,
    equals('type', action),
    stream === undefined ? inRange : withinStream(stream, selection),
    isByName &&
      selection.stream === undefined &&
      (action === ENTRY_RECORDED ? sql`false` : sql`type <> ${ENTRY_RECORDED}`),
  ])} ${cut(stream === undefined ? 'position' : 'version')})`;
  if (!isByName) return events;

  const recorded = sql`(select position from ${RecordedEntryEntity.table} where ${allOf([
    ...shared,
    equals('action', action),
    equals('subject', subject),
    inRange,
  ])} ${cut('position')})`;
  return sql`(${events} union ${recorded} ${cut('position')})`;
}
