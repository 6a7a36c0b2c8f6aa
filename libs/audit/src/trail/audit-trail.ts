import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import { z } from 'zod';
import { countOf } from '#database';
import { EventLog, StreamReader } from '#event-store';
import { decodeCursor, encodeCursor, type Page, type PageParameters } from '#http';
import type { Reading } from '#query';
import { type AuditEntry, auditEntryOf } from './audit-entry.js';
import { type Direction, entryPositions, type Selection } from './entry-positions.js';

const PAGE_CHARACTERS = 8 * 2 ** 20;

/** Audit entries are not stored. They are the events, with the changes found by folding their streams. */
@Injectable()
export class AuditTrail {
  constructor(
    private readonly log: EventLog,
    private readonly streams: StreamReader,
  ) {}

  async page(
    { session, catalog }: Reading,
    selection: Selection,
    direction: Direction,
    { limit, cursor, count }: PageParameters,
    /** Runs before the page is cut, since its length would tell the size of what is taken out. */
    redact?: (entries: AuditEntry[]) => Promise<AuditEntry[]>,
  ): Promise<Page<AuditEntry>> {
    const rest = cursor ? beyond(cursor, selection, direction) : selection;
    const found = await session.query(sql<{ position: number }>`
      select position::float8 from ${entryPositions(rest, { limit: limit + 1, direction })} entry
      order by 1 ${sql.raw(direction)}`);

    const positions = found.slice(0, limit).map(({ position }) => position);
    const events = await this.log.readAt(session, selection.tenant, positions, direction);
    const inOrder = events.toSorted((a, b) => a.position - b.position);
    const changes = await this.streams.changesOf(session, selection.tenant, inOrder);
    const entries = (direction === 'asc' ? changes : changes.reverse()).map((change) => auditEntryOf(change, catalog));
    const items: AuditEntry[] = [];
    let characters = 0;
    // A small event may change a large field, which its entry shows twice.
    for (const entry of (await redact?.(entries)) ?? entries) {
      items.push(entry);
      characters += JSON.stringify(entry).length;
      if (characters >= PAGE_CHARACTERS) break;
    }

    const next = found.length > items.length ? encodeCursor([direction, items.at(-1)?.position]) : null;
    const total = count && (await countOf(session, sql`${entryPositions(selection)} entry`));
    return { items, next, ...total };
  }
}

function beyond(cursor: string, selection: Selection, direction: Direction): Selection {
  const [, position] = decodeCursor(z.tuple([z.literal(direction), z.int().min(1)]), cursor);
  return direction === 'asc'
    ? { ...selection, after: Math.max(selection.after, position) }
    : { ...selection, before: Math.min(selection.before, position) };
}
