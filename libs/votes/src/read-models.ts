import { AggregateStore } from '#catalog';
import { TargetView } from './domain/target-view.js';
import { Vote } from './domain/vote.js';

export const voteType = new AggregateStore({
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
});

export const targetViewType = new AggregateStore({
  aggregate: TargetView,
  description: 'One view of a target.',
  fields: { target: { kind: 'ref', onDelete: 'keep' } },
  indexes: { target_view_by_target: { on: ['target', 'tenant', 'id'] } },
});
