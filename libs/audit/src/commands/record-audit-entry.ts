import { z } from 'zod';
import { defineCommand, Handles } from '#commands';
import { AnyJson, Id, IsoTime, Problem, Ref } from '#common';
import { AuditLog } from '../domain/audit-log.js';

export class RecordAuditEntry extends defineCommand({
  summary: "Add an entry to a service's own trail. The first entry opens the log.",
  input: z.strictObject({
    log: Id,
    action: z.string().min(1).max(512),
    subject: Ref.nullish(),
    details: AnyJson.optional(),
    occurredAt: IsoTime.nullish(),
  }),
  about: ({ log }) => `auditLog/${log}`,
  needs: 'put',
  refs: ['subject'],
}) {}

@Handles(RecordAuditEntry)
export class RecordAuditEntryHandler {
  async execute(command: RecordAuditEntry): Promise<void> {
    const { action, subject = null, details = null, occurredAt = null } = command.input;
    const log = await command.work.open(AuditLog, command.subject);
    if (log.exists && log.state.sealed) {
      throw Problem.ruleViolated('sealedLogTakesNoEntries', `${log.ref} is sealed. Use another log.`);
    }
    log.append('AuditEntryRecorded', { action, subject, details, occurredAt });
  }
}
