import type { Drafts, LinkDraft, RecordDraft } from './drafts.js';
import { withKnown, withLink, withOrder, withoutLink, withoutRecord, withRecord } from './edits.js';
import { linkOf, type Member, type Side } from './members.js';
import type { Planning } from './step.js';

const withParent = (child: RecordDraft, { relation, path }: Side, parent: string): RecordDraft => ({
  ...child,
  edits: { ...child.edits, [relation.field]: parent },
  path: [...path, child.key],
});

/** Both ends are remembered, since the link's command expects its source's version. */
export function withMemberLink(drafts: Drafts, side: Side, record: RecordDraft, link: LinkDraft): Drafts {
  const path = [...side.path, link.key];
  return withLink(withKnown(withKnown(drafts, side.owner), { ...record, path }), { ...link, path });
}

/** Makes a new or a stored record a member. */
export function withMember({ catalog, drafts }: Planning, side: Side, given: RecordDraft): Drafts {
  const record = drafts.records.get(given.key) ?? given;
  if (side.relation.kind === 'ref')
    return withRecord(withKnown(drafts, side.owner), withParent(record, side, side.owner.key));
  const link = linkOf(catalog, side, record);
  return withMemberLink(drafts, side, record, { ...(drafts.links.get(link.key) ?? link), isRemoved: false });
}

/** Takes a member out of the relation, and leaves a stored record as it is otherwise. */
export function withoutMember(drafts: Drafts, side: Side, member: Member, all: Member[]): Drafts {
  const { record, link, isAdded } = member;
  if (link) {
    const stored = side.relation.direction === 'forward' ? all.filter((one) => !one.isAdded).length : 0;
    const leaving = { ...link, path: [...side.path, link.key], spare: Math.max(0, stored - (link.relation.min ?? 0)) };
    return withoutLink(withMemberLink(drafts, side, record, leaving), leaving);
  }
  const former = isAdded ? record.base?.[side.relation.field] : null;
  return withRecord(drafts, withParent(record, side, typeof former === 'string' ? former : ''));
}

export function withMemberDeleted(drafts: Drafts, side: Side, { key, record }: Member): Drafts {
  if (!record.base) return withoutRecord(drafts, record.key);
  return withRecord(drafts, { ...record, isRemoved: true, path: [...side.path, key] });
}

/** Undoes a removal or a delete. */
export function withMemberBack(drafts: Drafts, side: Side, { record, link }: Member): Drafts {
  const back = { ...record, isRemoved: false };
  if (!link) return withRecord(drafts, withParent(back, side, side.owner.key));
  return withMemberLink(withRecord(drafts, back), side, back, { ...link, isRemoved: false });
}

/** `stored` has the loaded targets in the server's order. */
export function withMembersOrdered(
  drafts: Drafts,
  side: Side,
  members: Member[],
  stored: string[],
  isPartial: boolean,
): Drafts {
  const { owner, relation, path } = side;
  const wanted = members.map(({ record }) => record.key);
  return withOrder(withKnown(drafts, owner), { relation, source: owner.key, stored, wanted, isPartial, path });
}
