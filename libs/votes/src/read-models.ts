import { AggregateStore, AttachmentStore } from '#catalog';
import { moveVote } from './domain/move-vote.js';
import { TargetView } from './domain/target-view.js';
import { Vote } from './domain/vote.js';

export const voteType = new AttachmentStore({
  aggregate: Vote,
  description: "One voter's opinion of one target.",
  fields: {
    target: { kind: 'ref', reverse: 'votes', onDelete: 'keep' },
    voter: { kind: 'ref', onDelete: 'keep' },
    value: { kind: 'integer', nullable: true },
    liked: { kind: 'boolean' },
    stars: { kind: 'integer', nullable: true },
  },
  indexes: { vote_by_target: { on: ['target', 'tenant', 'id'] }, vote_by_voter: { on: ['voter', 'tenant'] } },
  options: { owner: 'voter' },
  attachedTo: ['target'],
  events: { hidden: 'VoteHidden', shown: 'VoteShown' },
  moveReferences: moveVote,
});

export const targetViewType = new AggregateStore({
  aggregate: TargetView,
  description: 'One view of a target.',
  createdLike: 'vote',
  fields: { target: { kind: 'ref', onDelete: 'keep' } },
  indexes: { target_view_by_target: { on: ['target', 'tenant', 'id'] } },
  attachedTo: ['target'],
  moveReferences: async (work, { holder, into: target }) => {
    (await work.open(TargetView, holder)).append('ViewMoved', { target });
  },
});
