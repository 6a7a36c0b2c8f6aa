import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { defineCommand, Handles } from '#commands';
import { NewId, Ref } from '#common';
import { Audience } from '../domain/audience.js';

const MAX_MEMBERS = 5000;

export class SetAudience extends defineCommand({
  summary: 'Make a named list of people that belongs to the actor, or replace its members.',
  input: z.strictObject({ id: NewId, members: z.array(Ref).max(MAX_MEMBERS, `may be ${MAX_MEMBERS}`) }),
  about: ({ id }) => `audience/${id}`,
  refs: ['members.*'],
  needs: 'put',
}) {}

@Handles(SetAudience)
export class SetAudienceHandler {
  async execute({ input, work, subject }: SetAudience): Promise<void> {
    const audience = await work.open(Audience, subject);
    const current = audience.exists ? audience.state : undefined;
    const members = [...new Set(input.members)];
    if (isDeepStrictEqual(members, current?.members)) return;
    audience.append('AudienceSet', { owner: current?.owner ?? work.actor, members });
  }
}
