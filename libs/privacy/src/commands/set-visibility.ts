import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { defineCommand, Handles } from '#commands';
import { Problem, Ref, RefTo, suggest } from '#common';
import { Audience } from '../domain/audience.js';
import { FieldVisibility, visibilityRef } from '../domain/field-visibility.js';

export class SetVisibility extends defineCommand({
  summary: 'Choose who sees one field of a record that is yours.',
  input: z.strictObject({
    ref: Ref.meta({ examples: ['profile/ada'] }),
    field: z.string(),
    to: z.union(
      [z.enum(['public', 'friends', 'private']), z.array(RefTo(Audience.type)).max(100)],
      'must be public, friends, private, or a list of up to 100 audience refs',
    ),
  }),
  about: ({ ref }) => ref,
  refs: ['to.*'],
  needs: 'own',
}) {}

@Handles(SetVisibility)
export class SetVisibilityHandler {
  async execute({ input: { field: name, to }, work, catalog, subject: target }: SetVisibility): Promise<void> {
    const found = await catalog.locate(target, work);
    if (!found) throw Problem.notFound(target);
    const { type } = found;
    const field = type.declaredFields.find((own) => own.name === type.nameOf(name));
    if (!field) {
      const known = type.declaredFields.map((own) => own.name);
      throw Problem.invalid('field', `${name} is not a field that the model gives ${type.name}${suggest(name, known)}`);
    }

    const chosen = Array.isArray(to)
      ? { visibility: 'audiences' as const, audiences: [...new Set(to)] }
      : { visibility: to, audiences: [] };
    const setting = await work.open(FieldVisibility, visibilityRef({ target, key: field.key }));
    const { visibility, audiences } = setting.exists ? setting.state : { visibility: 'public', audiences: [] };
    if (isDeepStrictEqual(chosen, { visibility, audiences })) return;
    setting.append('VisibilitySet', { target, field: field.name, key: field.key, ...chosen });
  }
}
