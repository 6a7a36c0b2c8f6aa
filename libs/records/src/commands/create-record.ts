import { z } from 'zod';
import { DeclaredRecord } from '#catalog';
import { defineCommand, Handles } from '#commands';
import { Id, NewId } from '#common';
import { creationSchemaOf, FieldWriter, GivenFields, streamsReadBy } from '#fields';
import { concreteType } from '../open-record.js';

export class CreateRecord extends defineCommand({
  summary: 'Create a record of a declared type.',
  input: z.strictObject({
    type: z.string().regex(/^\w{1,63}$/, 'must be the name of a type'),
    id: NewId,
    fields: GivenFields.nullish(),
  }),
  about: ({ type, id }) => `${type}/${id}`,
  needs: 'create',
  reads: ({ type, fields }, catalog) => ({ streams: streamsReadBy(catalog, catalog.find(type), fields ?? {}) }),
  documentedInput: ({ types }) => {
    const inputs = types
      .filter(({ isDeclared, spec }) => isDeclared && !spec.abstract)
      .map((type) => z.object({ type: z.literal(type.name), id: Id.optional(), fields: creationSchemaOf(type) }));
    return inputs.length > 0 ? z.union(inputs) : undefined;
  },
}) {}

@Handles(CreateRecord)
export class CreateRecordHandler {
  async execute(command: CreateRecord): Promise<void> {
    const { input, work, subject } = command;
    const type = concreteType(command, input.type, 'type');
    const writer = new FieldWriter(command, type);
    await writer.set(input.fields ?? {});
    await writer.fillDefaults();
    const changes = await writer.finish();
    (await work.open(DeclaredRecord, subject)).create('RecordCreated', { type: type.name, ...changes });
  }
}
