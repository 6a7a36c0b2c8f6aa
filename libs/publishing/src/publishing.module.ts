import { Module } from '@nestjs/common';
import { provideTypes, PublishedRecordEntity } from '#catalog';
import { CONSEQUENCES } from '#commands';
import { ENTITIES, MIGRATIONS } from '#database';
import { provideProjections } from '#event-store';
import { ChangeApproversHandler, RequestApprovalHandler } from './commands/approvers.js';
import { PublishHandler, UnpublishHandler } from './commands/publishing.js';
import { ApproveHandler, RejectHandler } from './commands/verdicts.js';
import { Migration0013Publications } from './migrations/0013-publications.js';
import { PublishedRecordRefill } from './published-records.js';
import { publicationType, publishedSpans } from './read-models.js';
import { restartApprovals } from './restart-approvals.js';

@Module({
  providers: [
    ...provideTypes(publicationType),
    ...provideProjections(publishedSpans),
    ENTITIES.provide(PublishedRecordEntity),
    MIGRATIONS.provide(Migration0013Publications),
    CONSEQUENCES.provide(restartApprovals),
    PublishedRecordRefill,
    RequestApprovalHandler,
    ChangeApproversHandler,
    ApproveHandler,
    RejectHandler,
    PublishHandler,
    UnpublishHandler,
  ],
})
export class PublishingModule {}
