import { z } from 'zod';
import { defineCommand, Handles } from '#commands';
import { Problem, Ref } from '#common';
import { nextAmong, type PublicationState } from '../domain/publication.js';
import { aboutDraft, openPublication, reviewOf, targetShape } from './publication-command.js';

const verdict = {
  input: z.strictObject({
    ...targetShape,
    approver: Ref.nullish().describe('The actor by default.'),
    note: z.string().max(10_000).nullish(),
  }),
  ...aboutDraft,
  refs: ['approver'],
  actor: 'approver',
  // To be the approver whose turn it is, is the permission.
  needs: 'read' as const,
};

function requireTurn({ target, status, nextApprover }: PublicationState, approver: string): void {
  if (nextApprover === approver) return;
  const detail = nextApprover
    ? `It is the turn of ${nextApprover} to approve ${target}, not of ${approver}.`
    : `${target} is ${status}, and waits for no approver. Edit it, or request approval again.`;
  throw Problem.ruleViolated('approversApproveInOrder', detail);
}

export class Approve extends defineCommand({ summary: 'Approve a draft, when it is your turn.', ...verdict }) {}

@Handles(Approve)
export class ApproveHandler {
  async execute(command: Approve): Promise<void> {
    const { input, work, subject: target } = command;
    const approver = input.approver ?? work.actor;
    const publication = await openPublication(command);
    const review = reviewOf(publication, target);
    if (review.status !== 'rejected' && review.approvedBy.includes(approver)) return;
    requireTurn(review, approver);
    const next = nextAmong(review.approvers, [...review.approvedBy, approver]);
    const draft = { version: (await work.read(target))?.version ?? 0, position: work.position };
    publication.append('ApprovalGiven', { target, approver, note: input.note ?? null, next, ...draft });
  }
}

export class Reject extends defineCommand({
  summary: 'Reject a draft, when it is your turn. An edit or a new request starts the approval again.',
  ...verdict,
}) {}

@Handles(Reject)
export class RejectHandler {
  async execute(command: Reject): Promise<void> {
    const { input, work, subject: target } = command;
    const approver = input.approver ?? work.actor;
    const publication = await openPublication(command);
    requireTurn(reviewOf(publication, target), approver);
    publication.append('ApprovalRefused', { target, approver, note: input.note ?? null });
  }
}
