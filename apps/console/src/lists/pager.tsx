import { Button, Group, NativeSelect, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import type { TypeInfo } from '../shared/catalog.js';
import { useClient } from '../shared/client.js';
import { messageOf } from '../shared/problem.js';
import { counted } from '../shared/words.js';
import { PAGE_SIZES, type Selection, type ViewControls } from './view.js';

interface Props {
  type: TypeInfo;
  view: ViewControls;
  shown: number;
  next: string | null;
  /** The page on screen is still that of the view before. */
  isStale: boolean;
}

/** Counting reads every record, so it waits to be asked. */
function Count({ type, selection }: { type: TypeInfo; selection: Selection }): ReactNode {
  const client = useClient();
  const [isWanted, setWanted] = useState(false);
  const total = useQuery({
    queryKey: ['count', type.name, selection],
    queryFn: async ({ signal }) =>
      client.list(type.name, { ...selection, count: true, limit: 1, sort: 'id', fields: ['id'] }, { signal }),
    enabled: isWanted,
    gcTime: 0,
  });
  const text = total.error
    ? messageOf(total.error)
    : total.data && `${counted(total.data.count ?? 0, 'record')} in all`;
  return (
    <>
      <Button
        variant="subtle"
        size="xs"
        loading={total.isFetching}
        onClick={() => (isWanted ? void total.refetch() : setWanted(true))}
      >
        Count all
      </Button>
      <Text size="sm" role="status">
        {text}
      </Text>
    </>
  );
}

export function Pager({ type, view, shown, next, isStale }: Props): ReactNode {
  const { selection, cursor, pageNumber, toPreviousPage } = view;
  const isWhole = cursor === undefined && next === null;
  const button = { variant: 'default', size: 'xs' };
  return (
    <Group gap="xs" component="nav" aria-label="Pages">
      <Text size="sm" c="dimmed" role="status">
        {counted(shown, 'record')}
        {!isWhole && ` on ${pageNumber ? `page ${pageNumber}` : 'this page'}`}
      </Text>
      {!isWhole && <Count key={JSON.stringify(selection)} type={type} selection={selection} />}
      <NativeSelect
        aria-label="Page size"
        size="xs"
        ml="auto"
        data={PAGE_SIZES.map((size) => ({ value: String(size), label: `${size} a page` }))}
        value={view.limit}
        onChange={({ target }) => view.change({ limit: target.value })}
      />
      {!isWhole && (
        <Button.Group>
          <Button {...button} disabled={cursor === undefined} onClick={() => view.change({})}>
            First
          </Button>
          <Button {...button} disabled={!toPreviousPage} onClick={toPreviousPage}>
            Previous
          </Button>
          <Button
            {...button}
            disabled={next === null}
            onClick={() => {
              if (next !== null && !isStale) view.toPageAfter(next);
            }}
          >
            Next
          </Button>
        </Button.Group>
      )}
    </Group>
  );
}
