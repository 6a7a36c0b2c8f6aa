import { z } from 'zod';
import { DeclaredRecord } from '#catalog';
import { defineCommand, Handles, type Outcome } from '#commands';
import { NewId, typeOf } from '#common';
import { FieldWriter, GivenFields } from '#fields';
import { cloneLinks } from '../links/clone-links.js';
import { openLive, readableFields, RecordRef } from '../open-record.js';

export class CloneRecord extends defineCommand({
  summary: 'Copy a record and its own links. The answer is about the copy, and expectedVersion about the original.',
  input: z.strictObject({
    ref: RecordRef,
    id: NewId,
    fields: GivenFields.nullish().describe('Replace copied values.'),
  }),
  about: ({ ref }) => ref,
  needs: 'read',
}) {}

@Handles(CloneRecord)
export class CloneRecordHandler {
  async execute(command: CloneRecord): Promise<Outcome> {
    const { input, work } = command;
    const original = await openLive(command, input.ref);
    const { ref, type, stream } = original;
    await command.permit?.require([{ deed: 'create', ref: `${type.name}/${input.id}` }]);
    const writer = new FieldWriter(command, type);
    await writer.set(input.fields ?? {});
    await writer.copy(stream.state.values, await readableFields(command, original));
    // Only the hidden fields are still open.
    await writer.fillDefaults();
    const changes = await writer.finish();

    const clone = await work.open(DeclaredRecord, `${typeOf(ref)}/${input.id}`);
    clone.create('RecordCreated', { type: type.name, clonedFrom: ref, ...changes });
    await cloneLinks(command, original, clone.ref);
    return { ref: clone.ref };
  }
}
