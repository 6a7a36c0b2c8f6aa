import { z } from 'zod';
import { defineCommand, Handles } from '#commands';
import { Id } from '#common';
import { AuditLog } from '../domain/audit-log.js';

export class SealAuditLog extends defineCommand({
  summary: 'Close a log, so that it takes no more entries.',
  input: z.strictObject({ log: Id }),
  about: ({ log }) => `auditLog/${log}`,
  needs: 'update',
}) {}

@Handles(SealAuditLog)
export class SealAuditLogHandler {
  async execute({ work, subject }: SealAuditLog): Promise<void> {
    const log = await work.open(AuditLog, subject);
    if (!log.state.sealed) log.append('AuditLogSealed', {});
  }
}
