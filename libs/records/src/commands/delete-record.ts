import { z } from 'zod';
import type { Fallout } from '#catalog';
import { defineCommand, Handles } from '#commands';
import { applyOnDelete } from '../on-delete.js';
import { openLiveOrDeleted, RecordRef } from '../open-record.js';

/** So many of the longest refs fit one event. */
const FALLOUT_IN_AN_EVENT = 400;

export class DeleteRecord extends defineCommand({
  summary: 'Hide a record from lists, relations and totals. Each ref to it acts by its onDelete.',
  input: z.strictObject({ ref: RecordRef }),
  about: ({ ref }) => ref,
  needs: 'delete',
}) {}

@Handles(DeleteRecord)
export class DeleteRecordHandler {
  async execute(command: DeleteRecord): Promise<void> {
    const { ref, stream } = await openLiveOrDeleted(command, command.input.ref);
    if (stream.state.deletion) return;

    const { cascade, cleared } = await applyOnDelete(command, ref);
    const falloutFrom = (start: number): Fallout => ({
      cascade: cascade.slice(start, start + FALLOUT_IN_AN_EVENT),
      cleared: cleared.slice(start, start + FALLOUT_IN_AN_EVENT),
    });
    stream.append('RecordDeleted', { at: command.work.time, cause: null, mergedInto: null, ...falloutFrom(0) });
    for (
      let start = FALLOUT_IN_AN_EVENT;
      start < Math.max(cascade.length, cleared.length);
      start += FALLOUT_IN_AN_EVENT
    ) {
      stream.append('RecordDeletionContinued', falloutFrom(start));
    }
  }
}
