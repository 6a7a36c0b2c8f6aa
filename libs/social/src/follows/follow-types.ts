import { sql } from 'kysely';
import { AttachmentStore, CounterStore, type Field } from '#catalog';
import { isChangeOf } from '#event-store';
import { Blocking } from '../domain/block.js';
import { Following, type FollowState } from '../domain/follow.js';
import { moveBlock, moveFollow } from '../domain/ties.js';

export const followType = new AttachmentStore({
  aggregate: Following,
  description: 'Someone follows a target. Friends are mutual follows.',
  fields: {
    follower: { kind: 'ref', reverse: 'following', onDelete: 'keep' },
    target: { kind: 'ref', reverse: 'followers', onDelete: 'keep' },
    mutual: { kind: 'boolean' },
  },
  options: { owner: 'follower' },
  indexes: {
    follow_by_follower: { on: ['follower', 'tenant', 'id'] },
    follow_by_target: { on: ['target', 'tenant', 'id'] },
  },
  attachedTo: ['target', 'follower'],
  events: { hidden: 'FollowHidden', shown: 'FollowShown' },
  moveReferences: moveFollow,
});

export const followBlockType = new AttachmentStore({
  aggregate: Blocking,
  description: 'Someone blocks a target.',
  fields: { blocker: { kind: 'ref', onDelete: 'keep' }, target: { kind: 'ref', onDelete: 'keep' } },
  options: { owner: 'blocker' },
  access: { read: 'blocker == _actor' },
  createdLike: 'follow',
  indexes: {
    follow_block_by_blocker: { on: ['blocker', 'tenant', 'id'] },
    follow_block_by_target: { on: ['target', 'tenant', 'id'] },
  },
  attachedTo: ['target', 'blocker'],
  events: { hidden: 'BlockHidden', shown: 'BlockShown' },
  moveReferences: moveBlock,
});

const count: Field = { kind: 'integer' };
const isCounted = (follow: FollowState | undefined): number => Number(follow !== undefined && !follow.deletedAt);
const isFriendship = (follow: FollowState | undefined): number => isCounted(follow) * Number(follow?.mutual ?? false);

export const followTallyType = new CounterStore({
  name: 'followTally',
  description: 'How many follow a resource, how many it follows, and how many are both. Its id is the ref.',
  fields: { followers: count, following: count, friends: count },
  counts: ['followers', 'following', 'friends'],
  incrementsOf(change) {
    if (!isChangeOf(Following, change)) return [];
    const [before, after] = [change.before?.state, change.after.state];
    const follows = isCounted(after) - isCounted(before);
    const friends = isFriendship(after) - isFriendship(before);
    return [
      { target: after.target, counts: { followers: follows, following: 0, friends: 0 } },
      { target: after.follower, counts: { followers: 0, following: follows, friends } },
    ];
  },
  countedAt: (position) => sql`
    select tenant, target, (_deleted_at is null)::int as followers, 0 as following, 0 as friends,
      _version, _created_at, _updated_at
    from ${followType.tableAt(position)} past_follow
    union all
    select tenant, follower, 0, (_deleted_at is null)::int, (_deleted_at is null and mutual)::int,
      _version, _created_at, _updated_at
    from ${followType.tableAt(position)} past_follow`,
});
