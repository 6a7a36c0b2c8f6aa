import { z } from 'zod';
import { defineCommand, Handles } from '#commands';
import { aboutOpinion, openOpinion, opinionShape } from './opinion-command.js';

const input = z.strictObject(opinionShape);

export class Like extends defineCommand({ summary: 'Like a target.', input, ...aboutOpinion }) {}

@Handles(Like)
export class LikeHandler {
  async execute(command: Like): Promise<void> {
    const { vote, opinion, current } = await openOpinion(command);
    if (!current.liked) vote.append('TargetLiked', opinion);
  }
}

export class Unlike extends defineCommand({ summary: 'Take a like back.', input, ...aboutOpinion, needs: 'undo' }) {}

@Handles(Unlike)
export class UnlikeHandler {
  async execute(command: Unlike): Promise<void> {
    const { vote, opinion, current } = await openOpinion(command);
    if (current.liked) vote.append('TargetUnliked', opinion);
  }
}
