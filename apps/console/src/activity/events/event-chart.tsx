import { Group, Paper, SegmentedControl, Stack, Text, Title } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { useAddressQuery } from '../../shared/addresses.js';
import { useClient } from '../../shared/client.js';
import { Loaded } from '../../shared/states.js';
import { counted } from '../../shared/words.js';
import { Bars } from './bars.js';
import { rangeNamed, RANGES, spanOf } from './ranges.js';

const REFRESH_MS = 5000;

export function EventChart(): ReactNode {
  const client = useClient();
  const [query, changeQuery] = useAddressQuery();
  const range = rangeNamed(query.get('range'));
  const counts = useQuery({
    queryKey: ['event-counts', range.value],
    queryFn: ({ signal }) => client.events.counts(spanOf(range, new Date()), { signal }),
    refetchInterval: REFRESH_MS,
  });
  const total = counts.data?.items.reduce((sum, { count }) => sum + count, 0);
  return (
    <Stack component="section" gap="xs" aria-label="Over time">
      <Group gap="sm">
        <Title order={2}>Over time</Title>
        <Text size="sm" c="dimmed" mr="auto">
          {total !== undefined && `${counted(total, 'event')}, with a bar for each ${range.unit}`}
        </Text>
        <SegmentedControl
          size="xs"
          aria-label="Range"
          data={RANGES.map(({ value, label }) => ({ value, label }))}
          value={range.value}
          onChange={(next) => changeQuery({ range: next }, { replace: true })}
        />
      </Group>
      <Loaded query={counts}>
        {({ items }) => (
          <Paper withBorder p="sm">
            <Bars buckets={items} range={range} />
          </Paper>
        )}
      </Loaded>
    </Stack>
  );
}
