import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import { Catalogs, type Deletion, MODEL_REF } from '#catalog';
import { digestRef, idOf } from '#common';
import type { Session } from '#database';
import { type StoredEvent, StreamReader, Subscription } from '#event-store';
import { blockRef, type BlockState } from '../domain/block.js';
import { Notification } from '../domain/notification.js';
import { isInForce } from '../domain/ties.js';
import { NOTICED_EVENTS, noticesOf } from './notices.js';
import { notificationType, storedNotification } from './notification-type.js';
import { type DatedNotice, recipientsOf } from './recipients.js';
import { readdressToSurvivors } from './survivors.js';

function mergedInto({ type, data }: StoredEvent): string | null {
  return type === 'RecordDeleted' ? (data as Deletion).mergedInto : null;
}

/**
 * Makes notifications. They follow from the log alone, and commit with the checkpoint, so each is made exactly once.
 * They are no events: a tenant's log moves only by its commands.
 */
@Injectable()
export class Notifier extends Subscription {
  readonly name = 'notifications';
  override readonly parksAfter = 5;
  override readonly eventTypes = [...NOTICED_EVENTS, 'ModelApplied', 'RecordDeleted'];

  constructor(
    private readonly streams: StreamReader,
    private readonly catalogs: Catalogs,
  ) {
    super();
  }

  async handle(tenant: string, events: StoredEvent[], session: Session): Promise<void> {
    const notices: DatedNotice[] = [];
    for (const event of events) {
      const { position, time, subject } = event;
      notices.push(...noticesOf(event).map((notice) => ({ ...notice, position, time })));
      const into = mergedInto(event);
      // Notices that are sent together have one model, and come before the merge that moves them.
      if (into || subject === MODEL_REF) await this.send(session, tenant, notices.splice(0));
      if (into) await this.move(session, tenant, event, into);
    }
    await this.send(session, tenant, notices);
  }

  private async send(session: Session, tenant: string, notices: DatedNotice[]): Promise<void> {
    if (!notices[0]) return;
    const [model] = await this.streams.load(session, tenant, [{ subject: MODEL_REF, position: notices[0].position }]);
    const catalog = this.catalogs.from(model);
    const recipients = await recipientsOf(session, tenant, catalog, notices);
    const found = notices.flatMap((notice) => {
      const recipient = recipients.get(notice);
      return recipient ? { ...notice, recipient } : [];
    });
    await readdressToSurvivors(this.streams, session, tenant, catalog, found);
    const addressed = found.filter(({ recipient, sender }) => recipient !== sender);

    const blocks = await this.streams.load(
      session,
      tenant,
      addressed.map(({ recipient, sender, position }) => ({
        subject: blockRef({ blocker: recipient, target: sender }),
        position,
      })),
    );
    const rows = addressed
      .filter((_, index) => !isInForce(blocks[index]?.state as BlockState | undefined))
      .map(({ occasion, isOnce, recipient, sender, reason, subject, position, time }) => {
        const id = idOf(digestRef(Notification.type, occasion, isOnce ? '' : recipient));
        return storedNotification(id, { recipient, sender, reason, subject, position, time });
      });
    if (rows.length > 0)
      await session.query(sql`${notificationType.entity.statements.insert(tenant, rows)} on conflict do nothing`);
  }

  private async move(session: Session, tenant: string, merge: StoredEvent, into: string): Promise<void> {
    const { subject: from, position } = merge;
    const moves = ['recipient', 'sender', 'subject', '_created_by']
      .map((column) => sql.id(column))
      .map((column) => sql`${column} = case ${column} when ${from} then ${into} else ${column} end`);
    await session.query(sql`
      update ${notificationType.entity.table} set ${sql.join(moves)},
        _updated_by = case when read or _updated_by <> ${from} then _updated_by else ${into} end
      where ${from} in (recipient, sender, subject) and tenant || '' = ${tenant} and _created_position < ${position}`);
  }
}
