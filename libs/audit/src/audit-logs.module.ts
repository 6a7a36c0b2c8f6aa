import { Module } from '@nestjs/common';
import { provideTypes } from '#catalog';
import { MIGRATIONS } from '#database';
import { provideProjections } from '#event-store';
import { RecordAuditEntryHandler } from './commands/record-audit-entry.js';
import { SealAuditLogHandler } from './commands/seal-audit-log.js';
import { Migration0006AuditLogs } from './migrations/0006-audit-logs.js';
import { auditLogType, recordedEntries } from './read-models.js';

@Module({
  providers: [
    ...provideTypes(auditLogType),
    ...provideProjections(recordedEntries),
    MIGRATIONS.provide(Migration0006AuditLogs),
    RecordAuditEntryHandler,
    SealAuditLogHandler,
  ],
})
export class AuditLogsModule {}
