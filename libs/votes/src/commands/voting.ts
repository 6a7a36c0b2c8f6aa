import { z } from 'zod';
import { defineCommand, Handles } from '#commands';
import { VoteValue } from '../domain/vote.js';
import { aboutOpinion, openOpinion, opinionShape } from './opinion-command.js';

export class CastVote extends defineCommand({
  summary: 'Vote a target up or down. Casting again replaces the vote.',
  input: z.strictObject({ ...opinionShape, value: VoteValue }),
  ...aboutOpinion,
}) {}

@Handles(CastVote)
export class CastVoteHandler {
  async execute(command: CastVote): Promise<void> {
    const { value } = command.input;
    const { vote, opinion, current } = await openOpinion(command);
    if (current.value !== value) vote.append('VoteCast', { ...opinion, value });
  }
}

export class RetractVote extends defineCommand({
  summary: 'Take a vote back.',
  input: z.strictObject(opinionShape),
  ...aboutOpinion,
  needs: 'undo',
}) {}

@Handles(RetractVote)
export class RetractVoteHandler {
  async execute(command: RetractVote): Promise<void> {
    const { vote, opinion, current } = await openOpinion(command);
    if (current.value !== null) vote.append('VoteRetracted', opinion);
  }
}
