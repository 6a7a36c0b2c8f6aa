import { Badge, Button, Code, Group, Paper, Stack, Text } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import type { ParkedEvent } from 'relata/client';
import { useWrite } from '../../shared/client.js';
import { Problem } from '../../shared/problem.js';
import { RefLink } from '../../shared/ref-link.js';
import { Time } from '../../shared/time.js';
import { counted } from '../../shared/words.js';

export function ParkedEventCard({ event }: { event: ParkedEvent }): ReactNode {
  const { subscription, position, type, subject, error, attempts, parkedAt, isReplayWaiting } = event;
  const [isAsking, setAsking] = useState(false);
  const act = useWrite((client, action: 'replay' | 'discard') => client.parked[action](subscription, position));
  return (
    <Paper withBorder p="sm" role="group" aria-label={`Event ${position} of ${subscription}`}>
      <Stack gap="xs">
        <Group justify="space-between" align="flex-start">
          <div>
            <Text size="sm" className="user-text">
              <b>{type}</b> of <RefLink to={subject} />, at position {position}
            </Text>
            <Text size="sm" c="dimmed" className="user-text">
              {subscription} failed {counted(attempts, 'time')}. Parked on <Time value={parkedAt} withSeconds />.
            </Text>
          </div>
          <Group gap="xs">
            {isReplayWaiting && <Badge color="blue">Waits for a worker</Badge>}
            <Button
              size="xs"
              variant="default"
              disabled={isReplayWaiting}
              loading={act.isPending && act.variables === 'replay'}
              onClick={() => act.mutate('replay')}
            >
              Replay
            </Button>
            <Button size="xs" variant="default" aria-expanded={isAsking} onClick={() => setAsking(!isAsking)}>
              {isAsking ? 'Keep' : 'Discard'}
            </Button>
          </Group>
        </Group>
        {isAsking && (
          <Group justify="flex-end" gap="xs">
            <Text size="sm">It stays in the log, but {subscription} will never handle it.</Text>
            <Button
              size="xs"
              color="red"
              loading={act.isPending && act.variables === 'discard'}
              onClick={() => act.mutate('discard')}
            >
              Discard for good
            </Button>
          </Group>
        )}
        <Code block className="user-text">
          {error}
        </Code>
        <Problem error={act.error} />
      </Stack>
    </Paper>
  );
}
