import { Alert, Button, Group, Stack, Textarea } from '@mantine/core';
import { useQueryClient } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { isProblem } from 'relata/client';
import { useMe, useWrite } from '../../shared/client.js';
import { Problem } from '../../shared/problem.js';
import type { Review } from './review.js';

type Step = 'Approve' | 'Reject' | 'Publish' | 'Unpublish';

const EDITED = 'The draft was edited after you opened it. Read the new version, and decide again.';

/** The next steps of a review. Each applies only to the version on screen. */
export function Verdict({
  review: { publication, draft, fields },
  isOutdated,
}: {
  review: Review;
  isOutdated: boolean;
}): ReactNode {
  const { target, status, nextApprover, publishedVersion } = publication;
  const me = useMe().data?.actor;
  const cache = useQueryClient();
  const [note, setNote] = useState('');
  const send = useWrite(async (client, step: Step) => {
    const input = { ref: target, expectedVersion: draft?._version };
    if (step === 'Publish' || step === 'Unpublish') return client.send(step, input);
    const actor = nextApprover === null || nextApprover === me ? undefined : nextApprover;
    return client.send(step, { ...input, note: note.trim() || null }, { actor });
  });

  function take(step: Step): void {
    send.mutate(step, {
      onSuccess: () => setNote(''),
      // Someone else may have moved the review on.
      onError: (error) => void (isProblem(error) && cache.invalidateQueries()),
    });
  }

  // Until the next approver shows, a second click must not give their verdict.
  const isBusy = send.isPending || isOutdated;
  const button = (step: Step, look: { variant?: string; color?: string } = {}): ReactNode => (
    <Button
      {...look}
      loading={send.isPending && send.variables === step}
      aria-disabled={isBusy}
      onClick={(event) => !isBusy && event.detail < 2 && take(step)}
    >
      {step}
    </Button>
  );
  const hasNews =
    status !== 'published' || draft?._version !== publishedVersion || fields.some(({ isChanged }) => isChanged);

  if (draft?._deletedAt)
    return <Alert color="yellow">The draft is deleted. Restore it to go on with its review.</Alert>;
  return (
    <Stack gap="sm">
      {nextApprover && nextApprover !== me && (
        <Alert color="blue" role="note" className="user-text">
          It is the turn of <b>{nextApprover}</b>. As an admin you act for them, and the audit log records both of you.
        </Alert>
      )}
      {nextApprover && (
        <Textarea
          label="Note"
          description="Kept with the verdict. Say what to change if you reject."
          rows={2}
          maxLength={10_000}
          value={note}
          onChange={({ currentTarget }) => setNote(currentTarget.value)}
        />
      )}
      <Problem
        title={isProblem(send.error, 'version-conflict') ? 'The draft has changed' : undefined}
        error={isProblem(send.error, 'version-conflict') ? EDITED : send.error}
      />
      <Group gap="xs">
        {nextApprover && button('Approve')}
        {nextApprover && button('Reject', { variant: 'outline', color: 'red' })}
        {!nextApprover && status !== 'rejected' && hasNews && button('Publish')}
        {publishedVersion !== null && button('Unpublish', { variant: 'default' })}
      </Group>
    </Stack>
  );
}
