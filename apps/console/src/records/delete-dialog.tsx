import { Button, Group, List, Modal, Stack, Text } from '@mantine/core';
import { useQuery, useQueryClient } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { isProblem, type Resource } from 'relata/client';
import { Link } from 'wouter';
import { partsOf, recordAddress } from '../shared/addresses.js';
import { useClient, useWrite } from '../shared/client.js';
import { Problem } from '../shared/problem.js';
import { labelOf, RefLink } from '../shared/ref-link.js';
import { Loading } from '../shared/states.js';
import { counted, nounOf } from '../shared/words.js';
import { type Cascade, cascadeOf } from './cascade.js';
import { useLabels } from './use-labels.js';

const MOST_NAMED = 15;

function Affected({ heading, refs }: { heading: string; refs: string[] }): ReactNode {
  const named = refs.slice(0, MOST_NAMED);
  const labelled = useLabels(named);
  if (refs.length === 0) return null;
  return (
    <div>
      <Text size="sm" fw={600}>
        {heading}
      </Text>
      <List size="sm" aria-label={heading}>
        {named.map((ref) => (
          <List.Item key={ref} className="user-text">
            <RefLink to={labelled(ref)} /> ({nounOf(partsOf(ref)[0])})
          </List.Item>
        ))}
        {refs.length > named.length && <List.Item>and {counted(refs.length - named.length, 'other')}</List.Item>}
      </List>
    </div>
  );
}

function Preview({ deleted, changed, hidden, hasBacklog }: Cascade): ReactNode {
  return (
    <>
      {deleted.length + changed.length + hidden.length === 0 && <Text size="sm">Nothing else is affected.</Text>}
      <Affected heading={`This also deletes ${counted(deleted.length, 'record')}`} refs={deleted} />
      <Affected heading={`This clears a ref in ${counted(changed.length, 'record')}`} refs={changed} />
      {hidden.length > 0 && (
        <Text size="sm">
          It hides {hidden.map(([kind, count]) => counted(count, kind)).join(', ')}
          {hasBacklog && ', and more shortly afterwards'}.
        </Text>
      )}
      <Text size="sm" c="dimmed">
        A restore brings everything back.
      </Text>
    </>
  );
}

export function DeleteDialog({ record, onClose }: { record: Resource; onClose: () => void }): ReactNode {
  const client = useClient();
  const cache = useQueryClient();
  const ref = record._ref;
  const preview = useQuery({
    queryKey: ['delete preview', ref, record._version],
    queryFn: ({ signal }) => client.dryRun([{ name: 'DeleteRecord', input: { ref } }], { signal }),
    gcTime: 0,
    staleTime: 'static',
  });
  const deletion = useWrite((own) => own.send('DeleteRecord', { ref, expectedVersion: record._version }));
  const onError = (): void => void cache.invalidateQueries({ queryKey: ['record', ref] });
  const isRefused = isProblem(preview.error, 'rule-violated');

  return (
    <Modal opened size="lg" title={<bdi className="user-text">Delete {labelOf(record)}?</bdi>} onClose={onClose}>
      <Stack>
        {preview.isPending && <Loading />}
        {preview.data && <Preview {...cascadeOf(ref, preview.data.events ?? [])} />}
        <Problem
          error={preview.error ?? deletion.error}
          title={isRefused ? 'It cannot be deleted' : undefined}
          onRetry={preview.isError && !isRefused ? () => void preview.refetch() : undefined}
        >
          {isRefused && (
            <Button
              size="xs"
              variant="default"
              component={Link}
              href={recordAddress(ref, { tab: 'references' })}
              onClick={onClose}
            >
              Show what refers to it
            </Button>
          )}
        </Problem>
        <Group justify="flex-end">
          <Button variant="default" onClick={onClose} data-autofocus>
            Cancel
          </Button>
          <Button
            color="red"
            disabled={!preview.isSuccess}
            loading={deletion.isPending}
            onClick={() => deletion.mutate(undefined, { onSuccess: onClose, onError })}
          >
            Delete
          </Button>
        </Group>
      </Stack>
    </Modal>
  );
}
