import { z } from 'zod';
import type { BaseCommand, CommandDefinition } from '#commands';
import { Problem, Ref, typeOf } from '#common';
import type { StreamOf } from '#event-store';
import { Publication, publicationRef, type PublicationState } from '../domain/publication.js';

const MAX_APPROVERS = 50;

export const targetShape = { ref: Ref.meta({ examples: ['article/1'] }) };

export const Approvers = z
  .array(Ref)
  .min(1, 'must name at least one')
  .max(MAX_APPROVERS, `may be ${MAX_APPROVERS}`)
  .describe('In the order in which they approve.');

/** They are about the draft, so that `expectedVersion` approves or publishes the version that the caller saw. */
export const aboutDraft: Pick<CommandDefinition<{ ref: string }>, 'about' | 'reads' | 'needs'> = {
  about: ({ ref }) => ref,
  needs: ({ ref }) => [
    { deed: 'update', ref },
    { deed: 'put', ref: publicationRef(ref) },
  ],
  reads: ({ ref }) => ({ streams: [publicationRef(ref)] }),
};

/** A target in the caller's own system has no versions here, but goes through the same review. */
export async function openPublication({
  work,
  catalog,
  subject,
}: BaseCommand<unknown>): Promise<StreamOf<typeof Publication>> {
  if (catalog.find(typeOf(subject)) || catalog.model.strict) {
    const found = await catalog.locate(subject, work);
    if (!found) throw Problem.notFound(subject);
    if (found.row._deletedAt !== null) throw new Problem('not-found', `${subject} is deleted.`);
    if (!found.type.isPublishing) {
      throw Problem.ruleViolated(
        'publishing',
        `${found.type.name} has no drafts. It needs publishing: true in the model.`,
      );
    }
  }
  return work.open(Publication, publicationRef(subject));
}

/** The state of a publication that has approvers. */
export function reviewOf(publication: StreamOf<typeof Publication>, target: string): PublicationState {
  if (publication.exists && publication.state.approvers.length > 0) return publication.state;
  throw Problem.ruleViolated('approvalIsRequested', `No approval of ${target} has been requested.`);
}
