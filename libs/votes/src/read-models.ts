import { AggregateType } from '#catalog';
import { TargetView } from './domain/target-view.js';
import { Vote } from './domain/vote.js';

export const voteType = new AggregateType({
  aggregate: Vote,
  description: "One voter's opinion of one target.",
  fields: {
    target: { kind: 'ref' },
    voter: { kind: 'ref' },
    value: { kind: 'integer', nullable: true },
    liked: { kind: 'boolean' },
    stars: { kind: 'integer', nullable: true },
  },
  indexes: { vote_by_target: { on: ['target', 'tenant', 'id'] } },
});

export const targetViewType = new AggregateType({
  aggregate: TargetView,
  description: 'One view of a target.',
  fields: { target: { kind: 'ref' } },
  indexes: { target_view_by_target: { on: ['target', 'tenant', 'id'] } },
});
