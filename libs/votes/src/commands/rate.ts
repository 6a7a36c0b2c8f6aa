import { z } from 'zod';
import { defineCommand, Handles } from '#commands';
import { Stars } from '../domain/vote.js';
import { aboutOpinion, openOpinion, opinionShape } from './opinion-command.js';

export class Rate extends defineCommand({
  summary: 'Rate a target with 1 to 5 stars. Rating again replaces the rating.',
  input: z.strictObject({ ...opinionShape, stars: Stars }),
  ...aboutOpinion,
}) {}

@Handles(Rate)
export class RateHandler {
  async execute(command: Rate): Promise<void> {
    const { stars } = command.input;
    const { vote, opinion, current } = await openOpinion(command);
    if (current.stars !== stars) vote.append('TargetRated', { ...opinion, stars });
  }
}
