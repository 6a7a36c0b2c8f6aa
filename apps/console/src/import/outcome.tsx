import { Button, Group, Loader, Paper, Progress, Stack, Text, Title } from '@mantine/core';
import type { ReactNode } from 'react';
import type { ImportProgress, ImportResult } from 'relata/client';
import { Link } from 'wouter';
import { listAddress } from '../shared/addresses.js';
import { counted } from '../shared/words.js';
import { Refusal } from './refusal.js';
import type { Import } from './use-import.js';

function Working({
  verb,
  progress,
  onStop,
}: {
  verb: string;
  progress?: ImportProgress;
  onStop?: () => void;
}): ReactNode {
  const { done = 0, total = null } = progress ?? {};
  return (
    <Paper withBorder p="md" data-loading>
      <Group gap="sm">
        <Loader size="xs" />
        <Text size="sm" role="status" mr="auto">
          {verb}
          {done > 0 && `: ${total ? `${done.toLocaleString('en')} of ` : ''}${counted(total ?? done, 'row')}`}
        </Text>
        {onStop && (
          <Button variant="default" size="xs" onClick={onStop}>
            Stop
          </Button>
        )}
      </Group>
      {total !== null && total > 0 && <Progress mt="sm" aria-label={verb} value={(100 * done) / total} />}
    </Paper>
  );
}

function Counts({
  title,
  result,
  words,
  children,
}: {
  title: string;
  result: ImportResult;
  words: [string, string];
  children: ReactNode;
}): ReactNode {
  const counts = [
    [result.created, words[0]],
    [result.updated, words[1]],
    [result.unchanged, 'unchanged'],
  ] as const;
  return (
    <Paper withBorder p="md">
      <Stack gap="sm" align="flex-start">
        <Title order={2}>{title}</Title>
        <Group gap="xl" role="status">
          {counts.map(([count, word]) => (
            <Text key={word}>
              <Text span fz={24} fw={600}>
                {count.toLocaleString('en')}
              </Text>{' '}
              {word}
            </Text>
          ))}
        </Group>
        {children}
      </Stack>
    </Paper>
  );
}

export function Outcome({
  type,
  state: { preview, write, progress, stop },
}: {
  type: string;
  state: Import;
}): ReactNode {
  if (write.isPending)
    return <Working verb={progress?.phase === 'writing' ? 'Writing' : 'Checking'} progress={progress} onStop={stop} />;
  if (write.isError) return <Refusal error={write.error} isPreview={false} onRetry={() => write.mutate()} />;
  if (write.isSuccess) {
    return (
      <Counts title="The file is imported" result={write.data} words={['created', 'updated']}>
        <Button component={Link} href={listAddress(type)} autoFocus>
          Show the list
        </Button>
      </Counts>
    );
  }
  if (preview.isPending || preview.isFetching) return <Working verb="Checking" progress={progress} />;
  if (preview.isError) return <Refusal error={preview.error} isPreview onRetry={() => void preview.refetch()} />;
  const changing = preview.data.created + preview.data.updated;
  return (
    <Counts title="Preview" result={preview.data} words={['to create', 'to update']}>
      <Text size="sm" c="dimmed">
        {changing > 0 ? 'Nothing has been written yet.' : 'This file would change nothing.'}
      </Text>
      {changing > 0 && <Button onClick={() => write.mutate()}>Import {counted(changing, 'row')}</Button>}
    </Counts>
  );
}
