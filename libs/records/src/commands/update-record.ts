import { z } from 'zod';
import { isEmpty } from '#catalog';
import { defineCommand, Handles } from '#commands';
import { Problem, typeOf } from '#common';
import { FieldWriter, GivenFields, streamsReadBy } from '#fields';
import { locateLive, RecordRef } from '../open-record.js';

export class UpdateRecord extends defineCommand({
  summary: 'Change the named fields of a record, or those that the model adds to an order. Null clears.',
  input: z.strictObject({ ref: RecordRef, fields: GivenFields }),
  about: ({ ref }) => ref,
  needs: ({ ref, fields }) => [{ deed: 'update', ref, fields: Object.keys(fields) }],
  reads: ({ ref, fields }, catalog) => ({ streams: streamsReadBy(catalog, catalog.find(typeOf(ref)), fields) }),
}) {}

@Handles(UpdateRecord)
export class UpdateRecordHandler {
  async execute(command: UpdateRecord): Promise<void> {
    const { type, row } = await locateLive(command, command.input.ref);
    const { changeValues } = type.store.definition;
    if (!changeValues)
      throw Problem.invalid('ref', `${type.name} is built in, and changes only through its own commands`);
    const writer = new FieldWriter(command, type, row._values);
    await writer.set(command.input.fields);
    const changes = await writer.finish();
    if (!isEmpty(changes)) await changeValues(command.work, row._ref, changes);
  }
}
