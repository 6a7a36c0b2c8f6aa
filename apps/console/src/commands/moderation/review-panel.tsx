import { Blockquote, Group, Stack, Text, Title } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { Fragment, type ReactNode } from 'react';
import { useCatalog } from '../../shared/catalog.js';
import { useClient } from '../../shared/client.js';
import { RefLink } from '../../shared/ref-link.js';
import { Loaded } from '../../shared/states.js';
import { Comparison } from './comparison.js';
import { loadReview, type Publication } from './review.js';
import { Status } from './status.js';
import { Verdict } from './verdict.js';

function Approvers({ approvers, approvedBy, nextApprover }: Publication): ReactNode {
  if (approvers.length === 0) return 'No approval was requested.';
  return approvers.map((approver, index) => (
    <Fragment key={approver}>
      {index === 0 ? 'Approvers: ' : ', then '}
      <RefLink to={approver} />
      {approvedBy.includes(approver) && ' (approved)'}
      {approver === nextApprover && ' (next)'}
    </Fragment>
  ));
}

export function ReviewPanel({ target }: { target: string }): ReactNode {
  const client = useClient();
  const catalog = useCatalog();
  const query = useQuery({
    queryKey: ['review', target],
    queryFn: ({ signal }) => loadReview(client, catalog, target, signal),
    gcTime: 0,
  });
  return (
    <Loaded query={query}>
      {(review) => (
        <Stack gap="sm">
          <Group gap="sm">
            <Title order={3} className="user-text">
              <RefLink to={review.draft ?? target} />
            </Title>
            <span role="status">
              <Status status={review.publication.status} />
            </span>
          </Group>
          <Text size="sm" className="user-text">
            <Approvers {...review.publication} />
          </Text>
          {review.publication.note && (
            <Blockquote p="sm" color="gray" fz="sm" className="user-text">
              {review.publication.note}
            </Blockquote>
          )}
          <Comparison review={review} />
          <Verdict review={review} isOutdated={query.isFetching} />
        </Stack>
      )}
    </Loaded>
  );
}
