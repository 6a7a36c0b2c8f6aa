import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import { z } from 'zod';
import { Catalog } from '#catalog';
import { Database } from '#database';
import { EventLog, StreamReader } from '#event-store';
import { decodeCursor, encodeCursor, type Page, type PageParameters } from '#http';
import { type AuditEntry, auditEntryOf } from './audit-entry.js';
import { type Direction, entryPositions, type Selection } from './entry-positions.js';

/** Audit entries are not stored. They are the events, with the changes found by folding their streams. */
@Injectable()
export class AuditTrail {
  constructor(
    private readonly database: Database,
    private readonly log: EventLog,
    private readonly streams: StreamReader,
    private readonly catalog: Catalog,
  ) {}

  async page(
    selection: Selection,
    direction: Direction,
    { limit, cursor, count }: PageParameters,
  ): Promise<Page<AuditEntry>> {
    const { database } = this;
    const rest = cursor ? beyond(cursor, selection, direction) : selection;
    const found = await database.query(sql<{ position: number }>`
      select position::float8 from ${entryPositions(rest, { limit: limit + 1, direction })} entry
      order by 1 ${sql.raw(direction)}`);

    const positions = found.slice(0, limit).map(({ position }) => position);
    const events = await this.log.readAt(database, selection.tenant, positions, direction);
    const inOrder = events.toSorted((a, b) => a.position - b.position);
    const changes = await this.streams.changesOf(database, selection.tenant, inOrder);
    const items = (direction === 'asc' ? changes : changes.reverse()).map((change) =>
      auditEntryOf(change, this.catalog),
    );

    const next = found.length > items.length ? encodeCursor([direction, items.at(-1)?.position]) : null;
    const [total] = count
      ? await database.query(sql<{ count: number }>`select count(*)::float8 from ${entryPositions(selection)} entry`)
      : [];
    return { items, next, ...total };
  }
}

function beyond(cursor: string, selection: Selection, direction: Direction): Selection {
  const [, position] = decodeCursor(z.tuple([z.literal(direction), z.int().min(1)]), cursor);
  return direction === 'asc'
    ? { ...selection, after: Math.max(selection.after, position) }
    : { ...selection, before: Math.min(selection.before, position) };
}
