import { Button, Group, Stack } from '@mantine/core';
import { type QueryKey, useInfiniteQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import type { Page } from 'relata/client';
import { type Client, useClient } from './client.js';
import { Problem } from './problem.js';
import { Loading } from './states.js';

interface Props<Item> {
  /** Must hold all that `read` depends on. */
  queryKey: QueryKey;
  read: (client: Client, cursor: string | undefined, signal: AbortSignal) => PromiseLike<Page<Item>>;
  /** Reads it again this often. */
  refreshMs?: number;
  empty: ReactNode;
  children: (items: Item[]) => ReactNode;
}

/** A listing that grows by a page at a time, following its cursors. */
export function Paged<Item>({ queryKey, read, refreshMs, empty, children }: Props<Item>): ReactNode {
  const client = useClient();
  const query = useInfiniteQuery({
    queryKey: ['paged', ...queryKey],
    queryFn: async ({ pageParam, signal }) => read(client, pageParam, signal),
    initialPageParam: undefined as string | undefined,
    getNextPageParam: (page) => page.next,
    refetchInterval: refreshMs,
  });
  if (query.isPending) return <Loading />;
  const items = query.data?.pages.flatMap((page) => page.items) ?? [];
  return (
    <Stack gap="sm">
      {items.length > 0 ? children(items) : query.isSuccess && empty}
      <Problem error={query.error} onRetry={() => void query.refetch()} />
      {query.hasNextPage && (
        <Group justify="center">
          <Button
            variant="default"
            size="xs"
            loading={query.isFetchingNextPage}
            onClick={() => void query.fetchNextPage()}
          >
            Show more
          </Button>
        </Group>
      )}
    </Stack>
  );
}
