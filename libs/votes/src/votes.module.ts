import { Module } from '@nestjs/common';
import { provideTypes } from '#catalog';
import { MIGRATIONS } from '#database';
import { LikeHandler, UnlikeHandler } from './commands/liking.js';
import { RateHandler } from './commands/rate.js';
import { RecordViewHandler } from './commands/record-view.js';
import { CastVoteHandler, RetractVoteHandler } from './commands/voting.js';
import { Migration0005Votes } from './migrations/0005-votes.js';
import { Migration0011HiddenVotes } from './migrations/0011-hidden-votes.js';
import { targetViewType, voteType } from './read-models.js';
import { tallyType } from './tally-type.js';

@Module({
  providers: [
    ...provideTypes(voteType, targetViewType, tallyType),
    MIGRATIONS.provide(Migration0005Votes, Migration0011HiddenVotes),
    CastVoteHandler,
    RetractVoteHandler,
    LikeHandler,
    UnlikeHandler,
    RateHandler,
    RecordViewHandler,
  ],
})
export class VotesModule {}
