import { z } from 'zod';
import { type CommandDefinition, defineCommand, Handles } from '#commands';
import { Ref } from '#common';
import { type BlockEnds, blockRef } from '../domain/block.js';
import { endBlock, startBlock, tiesBetween } from '../domain/ties.js';

const input = z.strictObject({
  target: Ref.meta({ examples: ['user/grace'] }),
  blocker: Ref.nullish().describe('The actor by default.'),
});
type Input = z.output<typeof input>;

/** The dispatcher has filled in the blocker. */
const endsOf = ({ blocker, target }: Input): BlockEnds => ({ blocker: blocker ?? '', target });

const aboutBlock: Omit<CommandDefinition<Input>, 'summary'> = {
  about: (given) => blockRef(endsOf(given)),
  needs: 'put',
  refs: ['target', 'blocker'],
  actor: 'blocker',
  reads: (given) => ({ streams: tiesBetween(endsOf(given).blocker, given.target) }),
};

export class Block extends defineCommand({
  summary: "End the follows with a target both ways, prevent new ones, and hear no more of the target's acts.",
  input,
  ...aboutBlock,
}) {}

@Handles(Block)
export class BlockHandler {
  execute({ input: given, work }: Block): Promise<void> {
    return startBlock(work, endsOf(given));
  }
}

export class Unblock extends defineCommand({
  summary: 'Lift a block. The follows that it ended stay ended.',
  input,
  ...aboutBlock,
  needs: 'undo',
}) {}

@Handles(Unblock)
export class UnblockHandler {
  execute({ input: given, work }: Unblock): Promise<void> {
    return endBlock(work, endsOf(given));
  }
}
