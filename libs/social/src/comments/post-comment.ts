import { z } from 'zod';
import { defineCommand, Handles } from '#commands';
import { NewId, Problem, Ref } from '#common';
import { Comment } from '../domain/comment.js';
import { CommentRef, CommentText, Mentions } from './comment-input.js';

export class PostComment extends defineCommand({
  summary: 'Comment on a target, or reply to a comment on it.',
  input: z.strictObject({
    id: NewId,
    target: Ref.meta({ examples: ['post/1'] }),
    text: CommentText,
    parent: CommentRef.nullish(),
    mentions: Mentions,
    author: Ref.nullish().describe('The actor by default.'),
  }),
  about: ({ id }) => `comment/${id}`,
  needs: 'create',
  refs: ['target', 'parent', 'author', 'mentions.*'],
  actor: 'author',
}) {}

@Handles(PostComment)
export class PostCommentHandler {
  async execute({ input, work, subject }: PostComment): Promise<void> {
    const { target, text, parent = null, mentions, author } = input;
    const above = parent === null ? undefined : (await work.open(Comment, parent)).state;
    if (above && above.target !== target) {
      throw Problem.ruleViolated(
        'replyHasParentsTarget',
        `The parent ${String(parent)} is under ${above.target}, so a reply cannot have the target ${target}.`,
      );
    }
    (await work.open(Comment, subject)).create('CommentPosted', {
      target,
      parent,
      depth: above ? above.depth + 1 : 0,
      author: author ?? work.actor,
      text,
      mentions: [...new Set(mentions)],
    });
  }
}
