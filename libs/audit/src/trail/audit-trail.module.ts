import { Module } from '@nestjs/common';
import { AuditController } from './audit.controller.js';
import { AuditTrail } from './audit-trail.js';
import { GetHistoryHandler } from './get-history.js';
import { ListAuditEntriesHandler } from './list-audit-entries.js';
import { VerifyChainHandler } from './verify-chain.js';

@Module({
  controllers: [AuditController],
  providers: [AuditTrail, GetHistoryHandler, ListAuditEntriesHandler, VerifyChainHandler],
})
export class AuditTrailModule {}
