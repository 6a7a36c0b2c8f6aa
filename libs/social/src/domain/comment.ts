import { z } from 'zod';
import { type Attached, hiddenEvent, IN_SIGHT, moved, shownEvent } from '#catalog';
import { defineAggregate, eventsOf } from '#event-store';

export interface CommentState extends Attached {
  target: string;
  parent: string | null;
  depth: number;
  author: string;
  text: string | null;
  mentions: string[];
  /** Whether it is deleted, and stays in its thread for the sake of its replies. */
  keepsPlace: boolean;
}

const Content = z.object({ text: z.string(), mentions: z.array(z.string()) });

const event = eventsOf<CommentState>();

export const Comment = defineAggregate({
  type: 'comment',
  events: {
    CommentPosted: event.opening({
      summary: 'Someone commented on a target, or replied to a comment.',
      data: Content.extend({ target: z.string(), parent: z.string().nullable(), depth: z.int(), author: z.string() }),
      apply: (_, posted) => ({ ...posted, keepsPlace: false, ...IN_SIGHT }),
    }),
    CommentEdited: event.change({
      summary: "A comment's text or mentions changed.",
      data: Content.extend({ author: z.string(), newMentions: z.array(z.string()) }),
      apply: (comment, { text, mentions }) => ({ ...comment, text, mentions }),
    }),
    CommentDeleted: event.change({
      summary: 'A comment was deleted.',
      data: z.object({ at: z.iso.datetime(), keepsPlace: z.boolean() }),
      apply: (comment, { at, keepsPlace }) => ({ ...comment, text: null, mentions: [], keepsPlace, deletedAt: at }),
    }),
    CommentPlaceReleased: event.change({
      summary: 'A deleted comment left its thread with its last reply.',
      data: z.object({}),
      apply: (comment) => ({ ...comment, keepsPlace: false }),
    }),
    CommentRefMerged: event.change({
      summary: "A comment's target or author was merged into another record.",
      data: z.object({ from: z.string(), into: z.string() }),
      apply: (comment, move) => ({
        ...comment,
        target: moved(comment.target, move),
        author: moved(comment.author, move),
      }),
    }),
    CommentHidden: hiddenEvent<CommentState>('comment'),
    CommentShown: shownEvent<CommentState>('comment'),
  },
});
