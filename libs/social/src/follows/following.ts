import { z } from 'zod';
import { type CommandDefinition, defineCommand, Handles } from '#commands';
import { Problem, Ref } from '#common';
import { type FollowEnds, followRef } from '../domain/follow.js';
import { endFollow, findBlock, startFollow, tiesBetween } from '../domain/ties.js';

const input = z.strictObject({
  target: Ref.meta({ examples: ['user/grace'] }),
  follower: Ref.nullish().describe('The actor by default.'),
});
type Input = z.output<typeof input>;

/** The dispatcher has filled in the follower. */
const endsOf = ({ follower, target }: Input): FollowEnds => ({ follower: follower ?? '', target });

const aboutFollow: Omit<CommandDefinition<Input>, 'summary'> = {
  about: (given) => followRef(endsOf(given)),
  needs: 'put',
  refs: ['target', 'follower'],
  actor: 'follower',
  reads: (given) => ({ streams: tiesBetween(endsOf(given).follower, given.target) }),
};

export class Follow extends defineCommand({ summary: 'Follow a target.', input, ...aboutFollow }) {}

@Handles(Follow)
export class FollowHandler {
  async execute({ input: given, work }: Follow): Promise<void> {
    const ends = endsOf(given);
    const block = await findBlock(work, ends);
    if (block) throw Problem.ruleViolated('blockPreventsFollow', `${block.blocker} has blocked ${block.target}.`);
    await startFollow(work, ends);
  }
}

export class Unfollow extends defineCommand({
  summary: 'Stop following a target.',
  input,
  ...aboutFollow,
  needs: 'undo',
}) {}

@Handles(Unfollow)
export class UnfollowHandler {
  execute({ input: given, work }: Unfollow): Promise<void> {
    return endFollow(work, endsOf(given));
  }
}
