import { Button, Stack, Text } from '@mantine/core';
import { useInfiniteQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { useClient } from '../../shared/client.js';
import { Problem } from '../../shared/problem.js';
import { Loading } from '../../shared/states.js';
import { withMembersOrdered } from '../drafts/member-edits.js';
import { type Member, membersOf, type Side } from '../drafts/members.js';
import { FaultsAt, nameOf } from '../faults.js';
import { keyOfPath, useForm } from '../form-state.js';
import { AddMember } from './add-member.js';
import { RelationFold } from './fold.js';
import { type EditorProps, MemberRow } from './member-row.js';
import { Sortable } from './sortable.js';

const PAGE = 20;

interface Props {
  side: Side;
  renderEditor: (props: EditorProps) => ReactNode;
}

function Members({ side, renderEditor }: Props): ReactNode {
  const { owner, relation, path } = side;
  const form = useForm();
  const client = useClient();
  const query = useInfiniteQuery({
    queryKey: ['edited', owner.key, relation.name],
    queryFn: async ({ pageParam: cursor, signal }) =>
      client.related(
        owner.key,
        relation.name,
        { cursor, limit: PAGE, label: true, on: relation.kind === 'period' ? 'all' : undefined },
        { signal },
      ),
    initialPageParam: undefined as string | undefined,
    getNextPageParam: (page) => page.next,
    enabled: owner.base !== undefined && !owner.isRestored,
  });
  if (query.isLoading) return <Loading />;

  const loaded = query.data?.pages.flatMap(({ items }) => items) ?? [];
  const members = membersOf(form, side, loaded);
  const isSortable = relation.kind === 'ordered' && relation.direction === 'forward';
  const row = (member: Member, handle?: ReactNode): ReactNode => (
    <MemberRow {...{ side, member, members, handle, renderEditor }} />
  );

  function reorder(wanted: Member[]): void {
    const stored = loaded.map(({ _ref }) => _ref);
    form.change((drafts) => withMembersOrdered(drafts, side, wanted, stored, query.hasNextPage));
  }

  return (
    <Stack gap="xs">
      <FaultsAt place={keyOfPath(path)} />
      {members.length === 0 && !query.isError && (
        <Text size="sm" c="dimmed">
          {relation.kind === 'match' && !owner.base ? 'Matches show once the record is saved.' : 'None yet.'}
        </Text>
      )}
      {isSortable && members.length > 0 && (
        <Sortable items={members} nameOf={({ record }) => nameOf(form, record)} onChange={reorder} render={row} />
      )}
      {!isSortable && members.length > 0 && (
        <div role="list">
          {members.map((member) => (
            <div role="listitem" className="member-row" key={member.key}>
              {row(member)}
            </div>
          ))}
        </div>
      )}
      <Problem error={query.error} onRetry={() => void query.refetch()} />
      {query.hasNextPage && (
        <Button
          variant="subtle"
          size="xs"
          loading={query.isFetchingNextPage}
          onClick={() => void query.fetchNextPage()}
        >
          Show more
        </Button>
      )}
      {relation.kind !== 'match' && <AddMember side={side} members={members} />}
    </Stack>
  );
}

export function RelationPanel(props: Props): ReactNode {
  const { isOpen, setOpen } = useForm();
  const { relation, path } = props.side;
  return (
    <RelationFold relation={relation} isOpen={isOpen(path)} onToggle={(open) => setOpen(path, open)}>
      <Members {...props} />
    </RelationFold>
  );
}
