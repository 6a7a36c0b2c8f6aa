import { z } from 'zod';
import { isEmpty, type RecordState } from '#catalog';
import { defineCommand, Handles } from '#commands';
import { Problem } from '#common';
import { StreamReader } from '#event-store';
import { FieldWriter } from '#fields';
import { openLive, readableFields, RecordRef } from '../open-record.js';

export class RevertRecord extends defineCommand({
  summary: 'Add a version with the values of an earlier one. The type stays as it is.',
  input: z.strictObject({ ref: RecordRef, toVersion: z.int().min(1) }),
  about: ({ ref }) => ref,
  needs: 'update',
}) {}

@Handles(RevertRecord)
export class RevertRecordHandler {
  constructor(private readonly streams: StreamReader) {}

  async execute(command: RevertRecord): Promise<void> {
    const {
      work,
      input: { toVersion },
    } = command;
    const record = await openLive(command, command.input.ref);
    const { ref, type, stream } = record;
    const [then] = await this.streams.load(await work.sql(), work.tenant, [{ subject: ref, version: toVersion }]);
    if (then?.version !== toVersion)
      throw Problem.invalid('toVersion', `${ref} has only ${then?.version ?? 0} versions`);

    const past = then.state as RecordState;
    // The type that it had then may have kept a hidden field of its own under the same key.
    const guarded = (command.permit && command.catalog.find(past.type)?.writtenFields) ?? [];
    const fields = (await readableFields(command, record)).filter((field) =>
      guarded.every((old) => old === field || old.key !== field.key || old.spec.read === undefined),
    );
    const writer = new FieldWriter(command, type, stream.state.values);
    await writer.copy(past.values, fields);
    const changes = await writer.finish();
    if (!isEmpty(changes)) stream.append('RecordReverted', { ...changes, toVersion });
  }
}
