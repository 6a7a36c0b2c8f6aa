import type { z } from 'zod';
import type { BaseCommand, CommandDefinition } from '#commands';
import { Ref } from '#common';
import type { StreamOf } from '#event-store';
import { noOpinion, type Opinion, Vote, voteRef, type VoteState } from '../domain/vote.js';

export const Target = Ref.meta({ examples: ['post/1'] });

export const opinionShape = { target: Target, voter: Ref.nullish().describe('The actor by default.') };

type OpinionInput = z.output<z.ZodObject<typeof opinionShape>>;

/** The dispatcher has filled in the voter. */
function opinionOf({ target, voter }: OpinionInput): Opinion {
  return { target, voter: voter ?? '' };
}

export const aboutOpinion: Omit<CommandDefinition<OpinionInput>, 'summary'> = {
  about: (input) => voteRef(opinionOf(input)),
  needs: 'put',
  refs: ['target', 'voter'],
  actor: 'voter',
};

interface OpenOpinion {
  vote: StreamOf<typeof Vote>;
  opinion: Opinion;
  current: VoteState;
}

export async function openOpinion({ input, subject, work }: BaseCommand<OpinionInput>): Promise<OpenOpinion> {
  const opinion = opinionOf(input);
  const vote = await work.open(Vote, subject);
  return { vote, opinion, current: vote.exists ? vote.state : noOpinion(opinion) };
}
