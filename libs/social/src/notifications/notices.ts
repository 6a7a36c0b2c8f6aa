import type { DataOf, StoredEvent } from '#event-store';
import type { Comment } from '../domain/comment.js';
import type { Following } from '../domain/follow.js';
import type { NotificationFacts } from '../domain/notification.js';

/** A notification whose recipient may have yet to be looked up. */
export interface Notice extends Pick<NotificationFacts, 'sender' | 'reason' | 'subject'> {
  /** The recipient, or the resource whose owner that is. */
  to: string;
  /** `named` takes the owner only where the type names one, and otherwise the resource itself. */
  owner?: 'any' | 'named';
  /** With the recipient, it gives the id: the same occasion notifies nobody twice. */
  occasion: string;
  /** Whether the occasion alone gives the id, so that repeating the act tells no later owner either. */
  isOnce?: boolean;
}

type Noticing = (data: never, event: StoredEvent) => Notice[];

function mentioning(author: string, mentions: string[], { subject }: StoredEvent): Notice[] {
  return mentions.map((to) => ({ to, sender: author, reason: 'mention', subject, occasion: subject }));
}

/** Tells an approver that it is their turn. */
function asking(data: { target: string; next: string | null; approver?: string }, event: StoredEvent): Notice[] {
  const { target: subject, next: to, approver: sender = event.actor } = data;
  return to === null ? [] : [{ to, sender, reason: 'approval', subject, occasion: event.id }];
}

/** By the type of event. Where one person would get several for one occasion, the first counts. */
const NOTICING = new Map<string, Noticing>(
  Object.entries({
    FollowStarted: ({ follower, target, movedFrom }: DataOf<typeof Following.events.FollowStarted>, event): Notice[] =>
      movedFrom
        ? []
        : [
            {
              to: target,
              owner: 'named',
              sender: follower,
              reason: 'follow',
              subject: target,
              occasion: event.subject,
              isOnce: true,
            },
          ],
    CommentPosted(posted: DataOf<typeof Comment.events.CommentPosted>, event): Notice[] {
      const about = { owner: 'any', sender: posted.author, subject: event.subject, occasion: event.subject } as const;
      return [
        ...(posted.parent ? [{ ...about, to: posted.parent, reason: 'reply' as const }] : []),
        ...mentioning(posted.author, posted.mentions, event),
        { ...about, to: posted.target, reason: 'comment' },
      ];
    },
    CommentEdited: ({ author, newMentions }: DataOf<typeof Comment.events.CommentEdited>, event): Notice[] =>
      mentioning(author, newMentions, event),
    TargetLiked: ({ target, voter }: { target: string; voter: string }, event): Notice[] => [
      {
        to: target,
        owner: 'any',
        sender: voter,
        reason: 'like',
        subject: target,
        occasion: event.subject,
        isOnce: true,
      },
    ],
    ApprovalRequested: asking,
    ApprovalGiven: asking,
    ApprovalRestarted: asking,
    ApproversChanged: asking,
  } satisfies Record<string, Noticing>),
);

export const NOTICED_EVENTS = [...NOTICING.keys()];

export function noticesOf(event: StoredEvent): Notice[] {
  return NOTICING.get(event.type)?.(event.data as never, event) ?? [];
}
