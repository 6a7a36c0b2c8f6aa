import { AttachmentStore, PublishedSpanEntity } from '#catalog';
import { idOf, typeOf } from '#common';
import { isChangeOf, type Projection } from '#event-store';
import { Publication, STATUSES } from './domain/publication.js';

export const publicationType = new AttachmentStore({
  aggregate: Publication,
  description: "The review and the published version of a target. Its id is the target's ref.",
  fields: {
    target: { kind: 'ref', reverse: 'publications', onDelete: 'keep' },
    status: { kind: 'choice', options: STATUSES },
    approvers: { kind: 'ref', multiple: true },
    approvedBy: { kind: 'ref', multiple: true },
    nextApprover: { kind: 'ref', nullable: true, onDelete: 'keep' },
    note: { kind: 'text', nullable: true },
    publishedVersion: { kind: 'integer', nullable: true },
    publishedAt: { kind: 'datetime', nullable: true },
  },
  indexes: {
    publication_by_target: { on: ['target', 'tenant'] },
    publication_by_status: { on: ['status', 'tenant', 'id'] },
    publication_by_approver: { on: ['nextApprover', 'tenant', 'id'], where: 'next_approver is not null' },
  },
  attachedTo: ['target'],
  events: { hidden: 'PublicationHidden', shown: 'PublicationShown' },
});

export const publishedSpans: Projection = {
  entities: [PublishedSpanEntity],
  project(change, rows) {
    if (!isChangeOf(Publication, change)) return;
    const { target, publishedPosition: position } = change.after.state;
    const earlier = change.before?.state.publishedPosition ?? null;
    if (position === earlier) return;
    const key = { root: typeOf(target), id: idOf(target) };
    if (earlier !== null) rows.insert(PublishedSpanEntity, { ...key, position: earlier, until: change.event.position });
    if (position === null) rows.remove(PublishedSpanEntity, { ...key, until: 0 });
    else rows.put(PublishedSpanEntity, { ...key, position, until: 0 });
  },
};
