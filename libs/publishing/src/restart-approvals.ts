import { type Catalog, edgeChangesOf, type Store, type ValueChanges } from '#catalog';
import type { AfterCommand } from '#commands';
import { typeOf } from '#common';
import type { Change } from '#event-store';
import { Publication, publicationRef } from './domain/publication.js';

function isEdit({ event, before, after }: Change, store: Store): boolean {
  if (!before) return false;
  const { keys = {} } = event.data as Partial<ValueChanges>;
  // A restore is an edit only where it had to change values.
  const isLive = !store.deletedAtIn?.(after) && !store.deletedAtIn?.(before);
  return isLive || Object.keys(keys).length > 0;
}

/** The resources whose values or own links an event has changed. */
function editedBy(change: Change, catalog: Catalog): string[] {
  const store = catalog.storeOf(change.aggregate);
  const { removed = [], added = [] } = edgeChangesOf(change) ?? {};
  const holders = [...removed, ...added].map(({ source }) => source);
  // Such an event may be on the stream of a link's target.
  if (change.event.type === 'RecordLinksMoved') return holders;
  return store && isEdit(change, store) ? [change.event.subject, ...holders] : [];
}

/** What approvers have approved or rejected is the draft as it was, so an edit asks them again. */
export const restartApprovals: AfterCommand = async ({ work, catalog, changes }) => {
  if (!catalog.hasPublishing) return;
  const targets = [...new Set(changes.flatMap((change) => editedBy(change, catalog)))].filter((ref) =>
    catalog.find(typeOf(ref))?.family.some(({ isPublishing }) => isPublishing),
  );
  for (const publication of await work.openAll(Publication, targets.map(publicationRef))) {
    if (!publication.exists) continue;
    const { target, status, approvers, approvedBy, nextApprover } = publication.state;
    const [first] = approvers;
    if (first === undefined || (status === 'pending' && approvedBy.length === 0)) continue;
    publication.append('ApprovalRestarted', { target, next: first === nextApprover ? null : first });
  }
};
