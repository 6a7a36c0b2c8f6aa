import { z } from 'zod';
import { defineCommand, Handles } from '#commands';
import { NewId } from '#common';
import { TargetView } from '../domain/target-view.js';
import { Target } from './opinion-command.js';

export class RecordView extends defineCommand({
  summary: 'Count one view of a target.',
  input: z.strictObject({ id: NewId, target: Target }),
  about: ({ id }) => `targetView/${id}`,
  needs: 'create',
  refs: ['target'],
}) {}

@Handles(RecordView)
export class RecordViewHandler {
  async execute({ input: { target }, work, subject }: RecordView): Promise<void> {
    (await work.open(TargetView, subject)).create('ViewRecorded', { target });
  }
}
