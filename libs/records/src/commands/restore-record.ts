import { z } from 'zod';
import {
  type DeclaredField,
  DeclaredRecord,
  type Deletion,
  isEmpty,
  isPinned,
  type Located,
  type RecordState,
  type ValueChanges,
} from '#catalog';
import { defineCommand, Handles } from '#commands';
import { Problem, typeOf } from '#common';
import { StreamReader } from '#event-store';
import { FieldWriter, GivenFields, isLoose, type Writing } from '#fields';
import { requireLinkTargets } from '../links/restore-links.js';
import { openLiveOrDeleted, RecordRef } from '../open-record.js';

export class RestoreRecord extends defineCommand({
  summary: "Bring a deleted record back, and undo that delete's cascade.",
  input: z.strictObject({
    ref: RecordRef,
    fields: GivenFields.nullish().describe('For what the model has come to require.'),
  }),
  about: ({ ref }) => ref,
  needs: ({ ref, fields }) => [
    { deed: 'delete', ref },
    ...(fields ? [{ deed: 'update' as const, ref, fields: Object.keys(fields) }] : []),
  ],
}) {}

/** Where a deleted record's ref leads now. Its target may have been merged or deleted meanwhile. */
async function targetNow(
  { work, catalog }: Writing,
  holder: string,
  field: DeclaredField,
  ref: string,
  returning: Set<string>,
): Promise<string | null> {
  const target = await catalog.locate(ref, work);
  const broken = (why: string): Problem =>
    Problem.ruleViolated('restoreNeedsTargets', `${holder} has ${ref} as its ${field.name}, which ${why}.`);
  if (!target) {
    if (isLoose(field) && catalog.find(typeOf(ref))?.family.some((type) => type.fits(field))) return ref;
    throw broken('does not exist');
  }
  if (!target.type.fits(field)) throw broken(`is a ${target.type.name} now`);
  if (target.row._deletedAt === null || returning.has(ref)) return ref;

  const { deletion } = (await work.open(DeclaredRecord, ref)).state;
  if (deletion?.mergedInto && isPinned(field)) return ref;
  if (deletion?.mergedInto) return targetNow({ work, catalog }, holder, field, deletion.mergedInto, returning);
  if (field.onDelete === 'clear') return null;
  if (field.onDelete === 'keep' || isLoose(field)) return ref;
  throw broken('is deleted. Restore that first');
}

/** The model may have changed too, so the values are checked again. */
async function changesOnReturn(
  writing: Writing,
  { type, row }: Located,
  returning: Set<string>,
  given: Record<string, unknown> = {},
): Promise<ValueChanges> {
  if (type.spec.abstract)
    throw Problem.ruleViolated('restoreFitsModel', `${row._ref} is a ${type.name}, which is abstract now.`);
  const values = row._values ?? {};
  const writer = new FieldWriter(writing, type, values);
  await writer.set(given);
  for (const field of type.declaredFields.filter((own) => !writer.hasSet(own))) {
    const target = values[field.key];
    if (field.kind === 'ref' && typeof target === 'string')
      writer.point(field, await targetNow(writing, row._ref, field, target, returning));
  }
  await writer.fillDefaults(type.declaredFields.filter(({ spec }) => spec.required));
  await writer.copy(values);
  return writer.finish().catch((error: unknown) => {
    if (!(error instanceof Problem) || error.code !== 'invalid') throw error;
    throw Problem.ruleViolated('restoreFitsModel', `${row._ref} no longer fits the model: ${error.message}.`);
  });
}

/** The record, and those that its delete took with it. One whose other owner has been deleted since stays deleted. */
async function returningWith({ work, catalog }: Writing, ref: string, cascade: string[]): Promise<Set<string>> {
  const dependents = (await work.openAll(DeclaredRecord, cascade)).filter(({ state }) => state.deletion?.cause === ref);
  const returning = new Set([ref, ...dependents.map((dependent) => dependent.ref)]);
  const isGone = async (owner: unknown): Promise<boolean> => {
    if (typeof owner !== 'string' || returning.has(owner) || !catalog.find(typeOf(owner))?.isDeclared) return false;
    return ((await work.read(owner))?.state as RecordState | undefined)?.deletion?.mergedInto === null;
  };
  for (let size = 0; size !== returning.size;) {
    size = returning.size;
    for (const { ref: dependent, state } of dependents) {
      const owning = catalog.find(state.type)?.declaredFields.filter(({ onDelete }) => onDelete === 'cascade') ?? [];
      for (const { key } of owning) if (await isGone(state.values[key])) returning.delete(dependent);
    }
  }
  return returning;
}

@Handles(RestoreRecord)
export class RestoreRecordHandler {
  constructor(private readonly streams: StreamReader) {}

  async execute(command: RestoreRecord): Promise<void> {
    const { work, catalog } = command;
    const { ref, stream } = await openLiveOrDeleted(command, command.input.ref);
    const { deletion } = stream.state;
    if (!deletion) return;

    const returning = await returningWith(command, ref, deletion.cascade);
    for (const record of await work.openAll(DeclaredRecord, [...returning])) {
      const found = await catalog.locate(record.ref, work);
      const given = record.ref === ref ? (command.input.fields ?? {}) : {};
      if (found) record.append('RecordRestored', await changesOnReturn(command, found, returning, given));
    }
    for (const restored of returning) {
      const found = await catalog.locate(restored, work);
      if (found) await requireLinkTargets(command, restored, found.type);
    }
    await this.setAgain(command, deletion.cleared);
  }

  /** Sets the refs that the delete cleared, with the pins that they had, unless they have been set since. */
  private async setAgain(writing: Writing, cleared: Deletion['cleared']): Promise<void> {
    const { work, catalog } = writing;
    if (cleared.length === 0) return;
    await work.preload(cleared.map(({ holder }) => holder));
    const requests = cleared.map(({ holder, version }) => ({ subject: holder, version }));
    const earlier = await this.streams.load(await work.sql(), work.tenant, requests);

    for (const [index, { holder, key, target }] of cleared.entries()) {
      const [found, named] = [await catalog.locate(holder, work), await catalog.locate(target, work)];
      const field = found?.type.declaredFields.find((candidate) => candidate.key === key);
      if (!found || !field || found.row._deletedAt !== null || found.row._values?.[key] !== undefined) continue;
      if (named?.row._deletedAt !== null || !named.type.fits(field)) continue;
      const writer = new FieldWriter(writing, found.type, found.row._values);
      await writer.reinstate((earlier[index]?.state as RecordState).values, field);
      const changes = await writer.finish();
      if (!isEmpty(changes)) await found.type.store.definition.changeValues?.(work, holder, changes);
    }
  }
}
