import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { defineCommand, Handles } from '#commands';
import { Problem } from '#common';
import { Comment } from '../domain/comment.js';
import { CommentRef, CommentText, Mentions } from './comment-input.js';

export class EditComment extends defineCommand({
  summary: "Replace a comment's text.",
  input: z.strictObject({
    comment: CommentRef,
    text: CommentText,
    mentions: Mentions.describe('Replace the mentions. Those who are new among them are notified.'),
  }),
  about: ({ comment }) => comment,
  needs: 'update',
  refs: ['mentions.*'],
}) {}

@Handles(EditComment)
export class EditCommentHandler {
  async execute({ input, work, subject }: EditComment): Promise<void> {
    const comment = await work.open(Comment, subject);
    const { author, deletedAt, ...current } = comment.state;
    if (deletedAt) throw new Problem('not-found', `${subject} is deleted.`);
    const mentions = input.mentions ? [...new Set(input.mentions)] : current.mentions;
    if (input.text === current.text && isDeepStrictEqual(mentions, current.mentions)) return;
    const newMentions = mentions.filter((mention) => !current.mentions.includes(mention));
    comment.append('CommentEdited', { author, text: input.text, mentions, newMentions });
  }
}
