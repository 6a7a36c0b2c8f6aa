import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { defineCommand, Handles } from '#commands';
import { Problem } from '#common';
import { nextAmong } from '../domain/publication.js';
import { aboutDraft, Approvers, openPublication, reviewOf, targetShape } from './publication-command.js';

const input = z.strictObject({ ...targetShape, approvers: Approvers });

/** The refs are compared as they are stored, so this comes after the schema. */
function requireDistinct(approvers: string[]): void {
  const twice = approvers.find((approver, index) => approvers.indexOf(approver) < index);
  if (twice) throw Problem.invalid('approvers', `name ${twice} twice`);
}

export class RequestApproval extends defineCommand({
  summary: 'Ask approvers to approve a draft, in order. It cannot be published before they have.',
  input,
  ...aboutDraft,
  refs: ['approvers.*'],
}) {}

@Handles(RequestApproval)
export class RequestApprovalHandler {
  async execute(command: RequestApproval): Promise<void> {
    const { approvers } = command.input;
    requireDistinct(approvers);
    const publication = await openPublication(command);
    const current = publication.exists ? publication.state : undefined;
    const isAsked = current?.status === 'pending' && current.approvedBy.length === 0;
    if (isAsked && isDeepStrictEqual(current.approvers, approvers)) return;
    const first = nextAmong(approvers, []);
    const next = first === current?.nextApprover ? null : first;
    publication.append('ApprovalRequested', { target: command.subject, approvers, next });
  }
}

export class ChangeApprovers extends defineCommand({
  summary: 'Replace or reorder the approvers. Those who stay keep their approvals.',
  input,
  ...aboutDraft,
  refs: ['approvers.*'],
}) {}

@Handles(ChangeApprovers)
export class ChangeApproversHandler {
  async execute(command: ChangeApprovers): Promise<void> {
    const { approvers } = command.input;
    requireDistinct(approvers);
    const publication = await openPublication(command);
    const review = reviewOf(publication, command.subject);
    if (isDeepStrictEqual(review.approvers, approvers)) return;
    const due = review.status === 'rejected' ? null : nextAmong(approvers, review.approvedBy);
    const next = due === review.nextApprover ? null : due;
    publication.append('ApproversChanged', { target: command.subject, approvers, next });
  }
}
