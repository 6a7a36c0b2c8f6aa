import { z } from 'zod';
import { type Attached, hiddenEvent, IN_SIGHT, shownEvent } from '#catalog';
import { defineAggregate, eventsOf } from '#event-store';

export const STATUSES = ['pending', 'approved', 'rejected', 'published', 'unpublished'] as const;

/** A draft's version, and the end of the log, which fixes its links. */
export interface ApprovedDraft {
  version: number;
  position: number;
}

export interface PublicationState extends Attached {
  target: string;
  status: (typeof STATUSES)[number];
  approvers: string[];
  /** Those who have approved the draft as it is. */
  approvedBy: string[];
  /** As the first of them saw it. */
  approvedDraft: ApprovedDraft | null;
  nextApprover: string | null;
  /** Of the last approval or rejection. */
  note: string | null;
  publishedVersion: number | null;
  publishedAt: string | null;
  /** The end of the log when the published version was read. */
  publishedPosition: number | null;
}

export const publicationRef = (target: string): string => `publication/${target}`;

export function nextAmong(approvers: string[], approvedBy: string[]): string | null {
  return approvers.find((approver) => !approvedBy.includes(approver)) ?? null;
}

const NOT_PUBLISHED = { publishedVersion: null, publishedAt: null, publishedPosition: null };

function untouched(target: string): PublicationState {
  const review = { approvers: [], approvedBy: [], approvedDraft: null, nextApprover: null, note: null };
  return { target, status: 'unpublished', ...review, ...NOT_PUBLISHED, ...IN_SIGHT };
}

function awaiting(publication: PublicationState, approvers: string[], approved: string[]): PublicationState {
  const approvedBy = approved.filter((approver) => approvers.includes(approver));
  const nextApprover = nextAmong(approvers, approvedBy);
  const approvedDraft = approvedBy.length > 0 ? publication.approvedDraft : null;
  return {
    ...publication,
    approvers,
    approvedBy,
    approvedDraft,
    nextApprover,
    status: nextApprover ? 'pending' : 'approved',
  };
}

const Target = z.object({ target: z.string() });
const Turn = Target.extend({ next: z.string().nullable().describe('The approver whose turn begins with this.') });
const Verdict = { approver: z.string(), note: z.string().nullable() };

const event = eventsOf<PublicationState>();

/** The review and the published version of one target. The target's own stream is its draft. */
export const Publication = defineAggregate({
  type: 'publication',
  events: {
    ApprovalRequested: event.opening({
      summary: 'Approvers were asked to approve a draft, in order.',
      data: Turn.extend({ approvers: z.array(z.string()) }),
      apply: (publication, { target, approvers }) =>
        awaiting({ ...(publication ?? untouched(target)), note: null }, approvers, []),
    }),
    ApproversChanged: event.change({
      summary: 'The approvers changed. Those who stay keep their approvals.',
      data: Turn.extend({ approvers: z.array(z.string()) }),
      apply(publication, { approvers }) {
        const { status, approvedBy } = publication;
        const changed = awaiting(publication, approvers, approvedBy);
        if (status === 'rejected') return { ...changed, status, nextApprover: null };
        return changed.nextApprover || status === 'pending' ? changed : { ...changed, status };
      },
    }),
    ApprovalGiven: event.change({
      summary: 'An approver approved a draft.',
      data: Turn.extend({ ...Verdict, version: z.int(), position: z.int() }),
      apply(publication, { approver, note, version, position }) {
        const approvedDraft = publication.approvedDraft ?? { version, position };
        return awaiting({ ...publication, approvedDraft, note }, publication.approvers, [
          ...publication.approvedBy,
          approver,
        ]);
      },
    }),
    ApprovalRefused: event.change({
      summary: 'An approver rejected a draft.',
      data: Target.extend(Verdict),
      apply: (publication, { note }) => ({ ...publication, status: 'rejected', nextApprover: null, note }),
    }),
    ApprovalRestarted: event.change({
      summary: 'A draft was edited, so its approvers have to approve again.',
      data: Turn,
      apply: (publication) => awaiting({ ...publication, note: null }, publication.approvers, []),
    }),
    VersionPublished: event.opening({
      summary: 'A draft became the published version. Read it with `asOf` at this position.',
      data: Target.extend({ version: z.int(), position: z.int(), at: z.iso.datetime() }),
      apply: (publication, { target, version, position, at }) => ({
        ...(publication ?? untouched(target)),
        status: 'published',
        publishedVersion: version,
        publishedAt: at,
        publishedPosition: position,
      }),
    }),
    VersionUnpublished: event.change({
      summary: 'The published version was withdrawn.',
      data: Target,
      // A newer draft that is under review stays in the queue.
      apply: ({ status, ...publication }) => ({
        ...publication,
        ...NOT_PUBLISHED,
        status: status === 'pending' || status === 'rejected' ? status : 'unpublished',
      }),
    }),
    PublicationHidden: hiddenEvent<PublicationState>('publication'),
    PublicationShown: shownEvent<PublicationState>('publication'),
  },
});
