import { Injectable } from '@nestjs/common';
import { Catalogs, type Deletion, MODEL_REF } from '#catalog';
import { digestRef, idOf } from '#common';
import type { Session } from '#database';
import { AggregateRegistry, EventLog, type StoredEvent, StreamReader, Subscription } from '#event-store';
import { blockRef, type BlockState } from '../domain/block.js';
import { Notification } from '../domain/notification.js';
import { isInForce } from '../domain/ties.js';
import { NOTICED_EVENTS, noticesOf } from './notices.js';
import { addNotifications, type Merge, moveNotifications } from './notification-rows.js';
import { storedNotification } from './notification-type.js';
import { type DatedNotice, recipientsOf } from './recipients.js';
import { readdressToSurvivors } from './survivors.js';

function mergeIn({ type, data, subject: from, position }: StoredEvent): Merge | undefined {
  const into = type === 'RecordDeleted' ? (data as Deletion).mergedInto : null;
  return into ? { from, into, position } : undefined;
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
    private readonly log: EventLog,
    private readonly aggregates: AggregateRegistry,
  ) {
    super();
  }

  async handle(tenant: string, events: StoredEvent[], session: Session, checkpoint: number): Promise<void> {
    const notices: DatedNotice[] = [];
    const written: string[][] = [];
    for (const event of events) {
      const { position, time, subject } = event;
      notices.push(...noticesOf(event).map((notice) => ({ ...notice, position, time })));
      const merge = mergeIn(event);
      // Notices that are sent together have one model, and come before the merge that moves them.
      if (merge || subject === MODEL_REF) written.push(await this.send(session, tenant, notices.splice(0)));
      if (merge) written.push(await moveNotifications(session, tenant, merge));
    }
    written.push(await this.send(session, tenant, notices));

    // A parked event has missed the merges between it and the checkpoint.
    for (let after = events.at(-1)?.position ?? checkpoint; after < checkpoint;) {
      const later = await this.log.readOfTypes(session, tenant, ['RecordDeleted'], after, checkpoint);
      for (const merge of later.flatMap((event) => mergeIn(this.aggregates.upcast(event)) ?? []))
        await moveNotifications(session, tenant, merge, written.flat());
      after = later.at(-1)?.position ?? checkpoint;
    }
  }

  private async send(session: Session, tenant: string, notices: DatedNotice[]): Promise<string[]> {
    if (!notices[0]) return [];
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
    return addNotifications(session, tenant, rows);
  }
}
