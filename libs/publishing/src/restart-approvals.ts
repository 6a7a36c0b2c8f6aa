import { sql } from 'kysely';
import { type Catalog, type Edge, edgeChangesOf, EdgeEntity } from '#catalog';
import type { AfterCommand } from '#commands';
import { typeOf } from '#common';
import type { Change, UnitOfWork } from '#event-store';
import { Publication, publicationRef } from './domain/publication.js';
import { groupKeysOf, hasOtherContent } from './draft-changes.js';
import { publicationType } from './read-models.js';

function isEdit({ aggregate, event, before, after }: Change, catalog: Catalog): boolean {
  const store = catalog.storeOf(aggregate);
  // A deleted comment loses its text, and never comes back.
  if (!store || !before || (!store.holdsValues && store.deletedAtIn?.(after))) return false;
  return hasOtherContent(store, event.subject, before, after);
}

function edgesChangedBy(change: Change): Edge[] {
  const { removed = [], added = [] } = edgeChangesOf(change) ?? {};
  return [...removed, ...added];
}

/** Who joins or leaves a group changes the links of all its members. These are the ones with a verdict to lose. */
async function judgedMembersOf(work: UnitOfWork, catalog: Catalog, edges: Edge[]): Promise<string[]> {
  const keys = groupKeysOf(catalog);
  const groups = [...new Set(edges.filter(({ key }) => keys.includes(key)).map(({ target }) => target))];
  if (groups.length === 0) return [];
  const session = await work.sql();
  const members = await session.query(sql<{ source: string }>`select source from ${EdgeEntity.table} member
    where target = any(${groups}) and key = any(${keys}) and until = 0 and tenant = ${work.tenant} and exists(
      select from ${publicationType.entity.table} review where review.tenant = member.tenant and review.id = member.source
        and (status = 'rejected' or json_array_length(approved_by) > 0) offset 0)
    order by source`);
  return members.map(({ source }) => source);
}

/** What approvers have approved or rejected is the draft as it was, so an edit asks them again. */
export const restartApprovals: AfterCommand = async ({ work, catalog, changes }) => {
  if (!catalog.hasPublishing) return;
  const mayPublish = (ref: string): boolean => catalog.find(typeOf(ref))?.mayPublish ?? false;
  const edited = changes.filter((change) => mayPublish(change.event.subject) && isEdit(change, catalog));
  const edges = changes.flatMap(edgesChangedBy);
  const targets = new Set([
    ...edited.map(({ event }) => event.subject),
    ...edges.map(({ source }) => source).filter(mayPublish),
    ...(await judgedMembersOf(work, catalog, edges)),
  ]);

  for (const publication of await work.openAll(Publication, [...targets].map(publicationRef))) {
    if (!publication.exists) continue;
    const { target, status, approvers, approvedBy, nextApprover } = publication.state;
    const [first] = approvers;
    if (first === undefined || (status === 'pending' && approvedBy.length === 0)) continue;
    // Nobody is asked about a draft that is deleted, or was merged away.
    const isLive = (await catalog.locate(target, work))?.row._deletedAt === null;
    publication.append('ApprovalRestarted', { target, next: isLive && first !== nextApprover ? first : null });
  }
};
