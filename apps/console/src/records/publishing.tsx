import { Badge, Button, Group, Paper, Stack, Text, TextInput } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import type { BuiltInTypes, Page, Resource } from 'relata/client';
import { Link } from 'wouter';
import { recordAddress } from '../shared/addresses.js';
import { useClient, useWrite } from '../shared/client.js';
import { quoted } from '../shared/expressions.js';
import { Problem } from '../shared/problem.js';
import { labelOf } from '../shared/ref-link.js';
import { Loaded } from '../shared/states.js';
import { titleOf } from '../shared/words.js';
import { ApproversDialog } from './approvers-dialog.js';
import { useLabels } from './use-labels.js';

type Publication = BuiltInTypes['publication'];

const COLORS = { pending: 'yellow', approved: 'teal', rejected: 'red', published: 'green', unpublished: 'gray' };

function Panel({ record, publication }: { record: Resource; publication?: Publication }): ReactNode {
  const { status, approvers = [], approvedBy = [], nextApprover, publishedVersion = null } = publication ?? {};
  const [note, setNote] = useState('');
  const [isAsking, setAsking] = useState(false);
  const labelled = useLabels([...approvers]);
  const nameOf = (ref: string): string => labelOf(labelled(ref));
  // Only the version on screen is approved or published.
  const about = { ref: record._ref, expectedVersion: record._version };
  const write = useWrite((client, [name, more]: [string, object?]) => client.send(name, { ...about, ...more }));
  const action = (name: string, more?: object, isMain = false): ReactNode => (
    <Button
      size="xs"
      variant={isMain ? 'filled' : 'default'}
      onClick={() => write.mutate([name, more], { onSuccess: () => setNote('') })}
    >
      {name}
    </Button>
  );
  const verdict = { approver: nextApprover, note: note || null };
  const mayPublish = !nextApprover && status !== 'rejected' && publishedVersion !== record._version;

  return (
    <Paper withBorder p="sm" role="group" aria-label="Publishing">
      <Stack gap="xs">
        <Group gap="xs">
          <Badge color={status ? COLORS[status] : 'gray'}>{titleOf(status ?? 'draft')}</Badge>
          <Text size="sm" className="user-text">
            {publishedVersion === null ? 'No version is public.' : `Version ${publishedVersion} is public.`}
            {approvedBy.length > 0 && ` Approved by ${approvedBy.map(nameOf).join(', ')}.`}
            {nextApprover && ` It waits for ${nameOf(nextApprover)}.`}
            {publication?.note && ` Note: ${publication.note}`}
          </Text>
        </Group>
        <Group gap="xs">
          {nextApprover && (
            <>
              <TextInput
                size="xs"
                aria-label="Note"
                placeholder={`Note from ${nameOf(nextApprover)}`}
                value={note}
                onChange={({ currentTarget }) => setNote(currentTarget.value)}
              />
              {action('Approve', verdict, true)}
              {action('Reject', verdict)}
            </>
          )}
          {mayPublish && action('Publish', {}, true)}
          <Button size="xs" variant="default" onClick={() => setAsking(true)}>
            {nextApprover ? 'Change approvers' : 'Request approval'}
          </Button>
          {publishedVersion !== null && (
            <>
              {action('Unpublish')}
              <Button
                size="xs"
                variant="default"
                component={Link}
                href={recordAddress(record._ref, { view: 'published' })}
              >
                View published
              </Button>
            </>
          )}
        </Group>
        <Problem error={write.error} />
      </Stack>
      {isAsking && (
        <ApproversDialog
          command={nextApprover ? 'ChangeApprovers' : 'RequestApproval'}
          about={about}
          approvers={approvers}
          onClose={() => setAsking(false)}
        />
      )}
    </Paper>
  );
}

export function Publishing({ record }: { record: Resource }): ReactNode {
  const client = useClient();
  const filter = `target == ${quoted(record._ref)}`;
  const query = useQuery({
    queryKey: ['publication', record._ref],
    queryFn: ({ signal }) =>
      client.request<Page<Publication>>('GET', '/v1/data/publication', { query: { filter }, signal }),
  });
  return <Loaded query={query}>{({ items }) => <Panel record={record} publication={items[0]} />}</Loaded>;
}
