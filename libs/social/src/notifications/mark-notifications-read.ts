import { sql } from 'kysely';
import { z } from 'zod';
import { defineCommand, Handles } from '#commands';
import { idOf, Problem, RefTo } from '#common';
import { isoTime } from '#database';
import { Notification, type NotificationFacts } from '../domain/notification.js';
import { notificationType } from './notification-type.js';

export class MarkNotificationsRead extends defineCommand({
  summary: 'Mark notifications as read. The answer is about the first.',
  input: z.strictObject({ notifications: z.array(RefTo(Notification.type)).max(1000) }),
  about: ({ notifications }) => notifications[0] ?? `${Notification.type}/none`,
  needs: ({ notifications }) => notifications.map((ref) => ({ deed: 'update', ref })),
  reads: ({ notifications }) => ({ streams: notifications }),
}) {}

@Handles(MarkNotificationsRead)
export class MarkNotificationsReadHandler {
  async execute({ input: { notifications }, work }: MarkNotificationsRead): Promise<void> {
    const session = await work.sql();
    const rows = await session.query(sql<NotificationFacts & { id: string }>`
      select id, recipient, sender, reason, subject, _created_position::float8 as position,
        ${isoTime(sql`_created_at`)} as time
      from ${notificationType.entity.rowsByKey(work.tenant, 'id', notifications.map(idOf))}`);
    const factsOf = new Map(rows.map(({ id, ...facts }) => [id, facts]));

    for (const notification of await work.openAll(Notification, notifications)) {
      const facts = factsOf.get(idOf(notification.ref));
      if (!facts) throw Problem.notFound(notification.ref);
      if (!notification.exists) notification.append('NotificationRead', facts);
    }
  }
}
