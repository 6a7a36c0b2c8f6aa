import { sql } from 'kysely';
import { z } from 'zod';
import { EdgeEntity } from '#catalog';
import { defineCommand, Handles } from '#commands';
import { Problem, typeOf } from '#common';
import type { UnitOfWork } from '#event-store';
import { copyPublishedRecords } from '../published-records.js';
import { aboutDraft, openPublication, targetShape } from './publication-command.js';

const input = z.strictObject(targetShape);

export class Publish extends defineCommand({
  summary: 'Make the draft, with its links, the published version.',
  input,
  ...aboutDraft,
}) {}

@Handles(Publish)
export class PublishHandler {
  async execute(command: Publish): Promise<void> {
    const { work, catalog, subject: target } = command;
    const publication = await openPublication(command);
    const current = publication.exists ? publication.state : undefined;
    if (current?.status === 'rejected' || current?.nextApprover) {
      const detail = current.nextApprover
        ? `${target} waits for the approval of ${current.nextApprover}.`
        : `${target} was rejected. Edit it, or request approval again.`;
      throw Problem.ruleViolated('approvalIsComplete', detail);
    }

    const version = (await work.read(target))?.version ?? 0;
    const isCurrent = current?.status === 'published' && current.publishedVersion === version;
    if (isCurrent && !(await hasLinksChanged(work, target, current.publishedPosition ?? 0))) return;
    publication.append('VersionPublished', { target, version, position: work.position, at: work.time });
    if (catalog.find(typeOf(target))?.isDeclared) await copyPublishedRecords(await work.sql(), work.tenant, target);
  }
}

/** A merge or a group changes a record's links without an event on its own stream. */
async function hasLinksChanged(work: UnitOfWork, source: string, position: number): Promise<boolean> {
  const session = await work.sql();
  const changed = await session.query(sql`select from ${EdgeEntity.table}
    where tenant = ${work.tenant} and source = ${source} and greatest(since, until) > ${position} limit 1`);
  return changed.length > 0;
}

export class Unpublish extends defineCommand({
  summary: 'Withdraw the published version. The draft stays.',
  input,
  ...aboutDraft,
}) {}

@Handles(Unpublish)
export class UnpublishHandler {
  async execute(command: Unpublish): Promise<void> {
    const { work, subject: target } = command;
    const publication = await openPublication(command);
    if (!publication.exists || publication.state.publishedVersion === null) return;
    publication.append('VersionUnpublished', { target });
    await copyPublishedRecords(await work.sql(), work.tenant, target);
  }
}
