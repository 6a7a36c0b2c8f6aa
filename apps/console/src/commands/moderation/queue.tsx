import { Button, Table, VisuallyHidden } from '@mantine/core';
import type { ReactNode } from 'react';
import { partsOf } from '../../shared/addresses.js';
import { DataTable } from '../../shared/data-table.js';
import { quoted } from '../../shared/expressions.js';
import { Paged } from '../../shared/paged.js';
import { labelOf, RefLink, refOf, type Target } from '../../shared/ref-link.js';
import { Empty } from '../../shared/states.js';
import { Time } from '../../shared/time.js';
import { Value } from '../../shared/value.js';
import { titleOf } from '../../shared/words.js';
import type { Publication } from './review.js';

type Entry = Omit<Publication, 'target' | 'nextApprover'> & { target: Target; nextApprover: Target | null };

function Row({ entry, onReview }: { entry: Entry; onReview: (ref: string) => void }): ReactNode {
  const { target, nextApprover, approvedBy, approvers, _updatedAt } = entry;
  return (
    <Table.Tr>
      <Table.Td>
        <span className="one-line">
          <RefLink to={target} />
        </span>
      </Table.Td>
      <Table.Td>{titleOf(partsOf(refOf(target))[0])}</Table.Td>
      <Table.Td>
        <Value kind="ref" value={nextApprover} isCompact />
      </Table.Td>
      <Table.Td className="figures">
        {approvers.length > 0 ? `${approvedBy.length} of ${approvers.length}` : <Value value={null} />}
      </Table.Td>
      <Table.Td>
        <Time value={_updatedAt} />
      </Table.Td>
      <Table.Td ta="right">
        <Button
          size="compact-sm"
          variant="light"
          aria-label={`Review ${labelOf(target)}`}
          onClick={() => onReview(refOf(target))}
        >
          Review
        </Button>
      </Table.Td>
    </Table.Tr>
  );
}

/** What waits for someone comes oldest first, and what is settled newest first. */
export function Queue({ status, onReview }: { status: string; onReview: (ref: string) => void }): ReactNode {
  const sort = status === 'pending' || status === 'approved' ? '_updatedAt' : '-_updatedAt';
  const query = {
    filter: `status == ${quoted(status)}`,
    include: ['target', 'nextApprover'],
    label: true,
    sort,
    limit: 50,
  };
  return (
    <Paged
      queryKey={['moderation', status]}
      read={(client, cursor, signal) => client.list('publication', { ...query, cursor }, { signal })}
      empty={
        <Empty title={`Nothing is ${status}`}>
          {status === 'pending' && 'A record of a type with publishing comes here once its approval is requested.'}
        </Empty>
      }
    >
      {(entries) => (
        <DataTable label={`${titleOf(status)} reviews`}>
          <Table.Thead>
            <Table.Tr>
              {['Record', 'Type', 'Waits for', 'Approvals', 'Since'].map((heading) => (
                <Table.Th key={heading} className="figures">
                  {heading}
                </Table.Th>
              ))}
              <Table.Th>
                <VisuallyHidden>Actions</VisuallyHidden>
              </Table.Th>
            </Table.Tr>
          </Table.Thead>
          <Table.Tbody>
            {(entries as unknown as Entry[]).map((entry) => (
              <Row key={entry._ref} entry={entry} onReview={onReview} />
            ))}
          </Table.Tbody>
        </DataTable>
      )}
    </Paged>
  );
}
