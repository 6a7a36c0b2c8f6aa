import { Button, Group, Loader, Text } from '@mantine/core';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { isProblem, type Page, type Resource } from 'relata/client';
import { Link } from 'wouter';
import { listAddress } from '../shared/addresses.js';
import type { TypeInfo } from '../shared/catalog.js';
import { useClient } from '../shared/client.js';
import { Problem } from '../shared/problem.js';
import { Empty, Loading } from '../shared/states.js';
import { nounOf } from '../shared/words.js';
import { type Column, fieldNamesOf } from './columns.js';
import { Pager } from './pager.js';
import { RecordTable } from './record-table.js';
import { SlowOrder } from './slow-order.js';
import type { ViewControls } from './view.js';

const MOST_INCLUDES = 32;

interface Props {
  type: TypeInfo;
  view: ViewControls;
  columns: Column[];
}

function ResetButton({ type }: Pick<Props, 'type'>): ReactNode {
  return (
    <Button variant="default" size="xs" component={Link} href={listAddress(type.name)}>
      Reset the view
    </Button>
  );
}

function NoRecords({ type, view: { selection, cursor } }: Omit<Props, 'columns'>): ReactNode {
  const isNarrowed =
    [cursor, selection.search, selection.view, ...selection.filter].some(Boolean) || selection.deleted === 'only';
  if (isNarrowed) return <Empty title="No records match" action={<ResetButton type={type} />} />;
  return <Empty title={`No ${nounOf(type.name)} records yet`} />;
}

/** One page of the list. It reads only the shown fields, and never counts. */
export function Results({ type, view, columns }: Props): ReactNode {
  const client = useClient();
  const { selection, sort, limit, cursor } = view;
  const query = {
    ...selection,
    sort,
    limit,
    cursor,
    label: true,
    fields: [[...new Set([...fieldNamesOf(columns), '_deletedAt'])].join(',')],
    include: fieldNamesOf(columns.filter(({ kind }) => kind === 'ref')).slice(0, MOST_INCLUDES),
  };
  const page = useQuery({
    queryKey: ['list', type.name, query],
    queryFn: async ({ signal }) => (await client.list(type.name, query, { signal })) as Page<Resource>,
    placeholderData: keepPreviousData,
  });

  const order = sort ?? type.sort ?? 'id';
  const sortById = (): void => view.change({ sort: 'id' });
  const slowOrder = order !== 'id' && <SlowOrder onSortById={sortById} />;

  if (page.isPending)
    return (
      <>
        {slowOrder}
        <Loading />
      </>
    );
  if (page.isError) {
    const isOfTheView = isProblem(page.error, 'invalid-query');
    return (
      <Problem
        title="The list could not be read"
        error={page.error}
        onRetry={isOfTheView ? undefined : () => void page.refetch()}
      >
        {isOfTheView && (
          <Group gap="xs">
            <ResetButton type={type} />
            {order !== 'id' && !page.error.message.startsWith('filter') && (
              <Button variant="default" size="xs" onClick={sortById}>
                Sort by id
              </Button>
            )}
          </Group>
        )}
      </Problem>
    );
  }
  const { items, next } = page.data;
  if (items.length === 0) return page.isPlaceholderData ? <Loading /> : <NoRecords type={type} view={view} />;
  return (
    <>
      {page.isPlaceholderData && (
        <Group role="status" gap="xs" className="floating-status" data-loading>
          <Loader size="xs" />
          <Text size="sm">Loading</Text>
        </Group>
      )}
      {page.isPlaceholderData && slowOrder}
      <RecordTable
        type={type}
        items={items}
        columns={columns}
        sort={order}
        onSort={(by) => view.change({ sort: by })}
      />
      <Pager type={type} view={view} shown={items.length} next={next} isStale={page.isPlaceholderData} />
    </>
  );
}
