import { z } from 'zod';
import { Ref, RefTo } from '#common';
import { Comment } from '../domain/comment.js';

const MAX_TEXT = 20_000;
const MAX_MENTIONS = 100;

export const CommentRef = RefTo(Comment.type);

export const CommentText = z
  .string()
  .regex(/\S/, 'must not be blank')
  .refine(
    (text) => text.length <= MAX_TEXT || Array.from(text).length <= MAX_TEXT,
    `is too long; a comment may have ${MAX_TEXT} characters`,
  )
  .meta({ maxLength: MAX_TEXT });

export const Mentions = z.array(Ref).max(MAX_MENTIONS, `are too many; a comment may have ${MAX_MENTIONS}`).nullish();
