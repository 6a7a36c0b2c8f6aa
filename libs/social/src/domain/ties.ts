import { type Attached, type Move, moved } from '#catalog';
import type { UnitOfWork } from '#event-store';
import { type BlockEnds, Blocking, blockRef } from './block.js';
import { type FollowEnds, Following, followRef } from './follow.js';

const reverseOf = ({ follower, target }: FollowEnds): FollowEnds => ({ follower: target, target: follower });

const blocksBetween = ({ follower, target }: FollowEnds): BlockEnds[] => [
  { blocker: target, target: follower },
  { blocker: follower, target },
];

/** A hidden one still holds: it will come back. */
export function isInForce(tie: Attached | undefined): boolean {
  return tie !== undefined && (!tie.deletedAt || Boolean(tie.hiddenWith));
}

function holds(stream: { exists: boolean; state: Attached }): boolean {
  return stream.exists && isInForce(stream.state);
}

/** The follows and blocks that two refs can have between them. */
export function tiesBetween(follower: string, target: string): string[] {
  const ends = { follower, target };
  return [followRef(ends), followRef(reverseOf(ends)), ...blocksBetween(ends).map(blockRef)];
}

export async function findBlock(work: UnitOfWork, ends: FollowEnds): Promise<BlockEnds | undefined> {
  const blocks = await work.openAll(Blocking, blocksBetween(ends).map(blockRef));
  return blocks.find(holds)?.state;
}

export async function startFollow(work: UnitOfWork, ends: FollowEnds, movedFrom?: string): Promise<void> {
  const follow = await work.open(Following, followRef(ends));
  if (holds(follow)) return;
  const reverse = await work.open(Following, followRef(reverseOf(ends)));
  const mutual = holds(reverse);
  follow.append('FollowStarted', { ...ends, mutual, movedFrom });
  if (mutual) reverse.append('FollowMutualityChanged', { ...reverseOf(ends), mutual });
}

export async function endFollow(work: UnitOfWork, ends: FollowEnds): Promise<void> {
  const follow = await work.open(Following, followRef(ends));
  if (!holds(follow)) return;
  follow.append('FollowEnded', { ...ends, at: work.time });
  const reverse = await work.open(Following, followRef(reverseOf(ends)));
  if (holds(reverse)) reverse.append('FollowMutualityChanged', { ...reverseOf(ends), mutual: false });
}

export async function startBlock(work: UnitOfWork, { blocker, target }: BlockEnds): Promise<void> {
  const block = await work.open(Blocking, blockRef({ blocker, target }));
  if (holds(block)) return;
  block.append('BlockStarted', { blocker, target });
  await endFollow(work, { follower: blocker, target });
  await endFollow(work, { follower: target, target: blocker });
}

export async function endBlock(work: UnitOfWork, ends: BlockEnds): Promise<void> {
  const block = await work.open(Blocking, blockRef(ends));
  if (holds(block)) block.append('BlockEnded', { ...ends, at: work.time });
}

/** A follow between the two merged records ends, and so does one that a block of the other record forbids. */
export async function moveFollow(work: UnitOfWork, move: Move): Promise<void> {
  const { follower, target } = (await work.open(Following, move.holder)).state;
  const ends = { follower: moved(follower, move), target: moved(target, move) };
  await work.preload([...tiesBetween(follower, target), ...tiesBetween(ends.follower, ends.target)]);
  await endFollow(work, { follower, target });
  if (ends.follower !== ends.target && !(await findBlock(work, ends))) await startFollow(work, ends, move.holder);
}

export async function moveBlock(work: UnitOfWork, move: Move): Promise<void> {
  const { blocker, target } = (await work.open(Blocking, move.holder)).state;
  const ends = { blocker: moved(blocker, move), target: moved(target, move) };
  await endBlock(work, { blocker, target });
  if (ends.blocker !== ends.target) await startBlock(work, ends);
}
