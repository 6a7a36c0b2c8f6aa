import { z } from 'zod';
import { type Catalog, type DeclaredField, DeclaredRecord, type Deletion, type Reference } from '#catalog';
import { defineCommand, Handles } from '#commands';
import { Problem, typeOf } from '#common';
import { findReferrers, MAX_REACHED, type Referrer, type Writing } from '#fields';
import { linksNaming } from '../links/carry-links.js';
import { checkReach, openLiveOrDeleted, RecordRef, repoint } from '../open-record.js';

export class DeleteRecord extends defineCommand({
  summary: 'Hide a record from lists and relations. Each ref to it acts by its onDelete.',
  input: z.strictObject({ ref: RecordRef }),
  about: ({ ref }) => ref,
}) {}

function referencesThat(action: string, targets: string[], catalog: Catalog): Reference[] {
  const references = [...new Set(targets.map(typeOf))].flatMap((root) => catalog.referencesTo(catalog.require(root)));
  return [...new Set(references)].filter(({ field }) => (field.onDelete ?? 'restrict') === action);
}

async function referrersThat(
  { work, catalog }: Writing,
  action: string,
  targets: string[],
  except: string[],
  limit = MAX_REACHED + 1,
): Promise<Referrer[]> {
  const references = referencesThat(action, targets, catalog);
  return references.length === 0
    ? []
    : findReferrers(await work.sql(), { tenant: work.tenant, references, targets, except, limit });
}

/** The record, and all that its delete takes with it. */
async function cascadeFrom(writing: Writing, ref: string): Promise<string[]> {
  const doomed = new Set([ref]);
  for (let level = [ref]; level.length > 0;) {
    const referrers = await referrersThat(writing, 'cascade', level, []);
    level = [...new Set(referrers.map(({ holder }) => holder))].filter((holder) => !doomed.has(holder));
    for (const holder of level) doomed.add(holder);
    checkReach(Math.max(doomed.size, referrers.length), `Deleting ${ref}`);
  }
  return [...doomed];
}

/** A link that is in sight restricts the delete of what its own ref fields name. */
async function requireNoLinkNames(writing: Writing, ref: string, doomed: string[]): Promise<void> {
  const { work, catalog } = writing;
  const isInSight = async (end: string): Promise<boolean> =>
    !doomed.includes(end) && (await catalog.locate(end, work))?.row._deletedAt === null;
  for (const { edge, field } of await linksNaming(writing, doomed)) {
    if (field.onDelete === 'keep' || !(await isInSight(edge.source)) || !(await isInSight(edge.target))) continue;
    const named = String(edge.values[field.key]);
    throw Problem.ruleViolated(
      'restrict',
      `${ref} cannot be deleted: the link from ${edge.source} to ${edge.target} has ${named} as its ${field.name}.`,
    );
  }
}

@Handles(DeleteRecord)
export class DeleteRecordHandler {
  async execute(command: DeleteRecord): Promise<void> {
    const { work } = command;
    const { ref, stream } = await openLiveOrDeleted(command, command.input.ref);
    if (stream.state.deletion) return;

    const doomed = await cascadeFrom(command, ref);
    const blocking = await referrersThat(command, 'restrict', doomed, doomed, 3);
    if (blocking.length > 0) {
      const causes = blocking.map(
        ({ holder, reference, target }) => `${holder} has ${target} as its ${reference.name}`,
      );
      throw Problem.ruleViolated('restrict', `${ref} cannot be deleted: ${causes.join('; ')}.`);
    }
    await requireNoLinkNames(command, ref, doomed);
    const clearing = await referrersThat(command, 'clear', doomed, doomed);
    checkReach(doomed.length + clearing.length, `Deleting ${ref}`);

    await work.preload([...doomed, ...clearing.map(({ holder }) => holder)]);
    const cleared: Deletion['cleared'] = [];
    for (const [holder, referrers] of Map.groupBy(clearing, (referrer) => referrer.holder)) {
      const version = (await work.read(holder))?.version ?? 0;
      const fields = referrers.map(({ reference }) => reference.field as DeclaredField);
      await repoint(command, holder, fields, null);
      cleared.push(
        ...referrers.map(({ target }, index) => ({ holder, key: fields[index]?.key ?? '', target, version })),
      );
    }
    const cascade = doomed.slice(1);
    stream.append('RecordDeleted', { cause: null, mergedInto: null, cascade, cleared });
    for (const dependent of await work.openAll(DeclaredRecord, cascade)) {
      dependent.append('RecordDeleted', { cause: ref, mergedInto: null, cascade: [], cleared: [] });
    }
  }
}
