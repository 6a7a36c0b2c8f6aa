import { sql } from 'kysely';
import type { StoredRow } from '#catalog';
import type { Session } from '#database';
import { notificationType } from './notification-type.js';

const MOVED_COLUMNS = ['recipient', 'sender', 'subject', '_created_by'].map((column) => sql.id(column));

export interface Merge {
  from: string;
  into: string;
  position: number;
}

/**
 * Adds the first row for each id, and answers the ids. A row of the same event, which a rebuild has made from its
 * reading, gets its first refs back: the merges that follow would otherwise move it twice.
 */
export async function addNotifications(session: Session, tenant: string, rows: StoredRow[]): Promise<string[]> {
  if (rows.length === 0) return [];
  const firsts = [...new Map(rows.toReversed().map((row) => [row.id, row])).values()];
  const added = await session.query(sql<{ id: string }>`
    ${notificationType.entity.statements.insert(tenant, firsts)}
    on conflict (tenant, id) do update set ${sql.join(MOVED_COLUMNS.map((column) => sql`${column} = excluded.${column}`))},
      _updated_by = case when stored.read then stored._updated_by else excluded._updated_by end
    where stored._created_position = excluded._created_position returning id`);
  return added.map(({ id }) => id);
}

/** Moves the notifications from before a merge, or only some of them, and answers their ids. */
export async function moveNotifications(
  session: Session,
  tenant: string,
  { from, into, position }: Merge,
  among?: string[],
): Promise<string[]> {
  const moves = MOVED_COLUMNS.map(
    (column) => sql`${column} = case ${column} when ${from} then ${into} else ${column} end`,
  );
  const moved = await session.query(sql<{ id: string }>`
    update ${notificationType.entity.table} set ${sql.join(moves)},
      _updated_by = case when read or _updated_by <> ${from} then _updated_by else ${into} end
    where ${from} in (recipient, sender, subject) and tenant || '' = ${tenant} and _created_position < ${position}
      ${among ? sql`and id = any(${among})` : sql``} returning id`);
  return moved.map(({ id }) => id);
}
