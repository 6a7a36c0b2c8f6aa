import { Module } from '@nestjs/common';
import { QueryModule } from '#query';
import { AuditController } from './audit.controller.js';
import { AuditTrail } from './audit-trail.js';
import { GetHistoryHandler } from './get-history.js';
import { ListAuditEntriesHandler } from './list-audit-entries.js';
import { VerifyChainHandler } from './verify-chain.js';

@Module({
  imports: [QueryModule],
  controllers: [AuditController],
  providers: [AuditTrail, GetHistoryHandler, ListAuditEntriesHandler, VerifyChainHandler],
})
export class AuditTrailModule {}
