import { sql } from 'kysely';
import { AttachmentStore } from '#catalog';
import type { Sql } from '#database';
import { Comment } from '../domain/comment.js';

export const commentType = new AttachmentStore({
  aggregate: Comment,
  description: 'A comment on any resource, or a reply to another comment.',
  fields: {
    target: { kind: 'ref', reverse: 'comments', onDelete: 'keep' },
    parent: { kind: 'ref', to: ['comment'], nullable: true, reverse: 'replies', onDelete: 'keep' },
    depth: { kind: 'integer' },
    author: { kind: 'ref', reverse: 'authoredComments', onDelete: 'keep' },
    text: { kind: 'text', nullable: true },
    mentions: { kind: 'ref', multiple: true },
    keepsPlace: { kind: 'boolean' },
  },
  options: { owner: 'author' },
  isPublishable: true,
  indexes: {
    comment_by_target: { on: ['target', 'tenant', 'id'] },
    comment_thread_starts: { on: ['target', 'tenant', '_createdPosition'], where: 'parent is null' },
    comment_by_parent: { on: ['parent', 'tenant', '_createdPosition'], where: 'parent is not null' },
    comment_by_author: { on: ['author', 'tenant', '_createdAt', '_createdPosition'] },
    comment_by_time: { on: ['tenant', '_createdAt', '_createdPosition'], where: '_version > 0' },
  },
  attachedTo: ['target'],
  events: { hidden: 'CommentHidden', shown: 'CommentShown' },
  // Those that keep their place hold the thread together.
  movesDeleted: true,
  moveReferences: async (work, { holder, from, into }) => {
    (await work.open(Comment, holder)).append('CommentRefMerged', { from, into });
  },
});

export function isInThread(row: string): Sql {
  return sql`(${sql.id(row, '_deleted_at')} is null or ${sql.id(row, 'keeps_place')})`;
}
