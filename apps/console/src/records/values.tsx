import { Paper, Table, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Resource } from 'relata/client';
import { own } from '../forms/drafts/entries.js';
import type { TypeInfo } from '../shared/catalog.js';
import { RefLink } from '../shared/ref-link.js';
import { Time } from '../shared/time.js';
import { Value } from '../shared/value.js';
import { titleOf } from '../shared/words.js';
import { isInExtras } from './extras.js';
import { useLabels } from './use-labels.js';

function Stamp({ deed, at, by }: { deed: string; at: string | null; by: string | null }): ReactNode {
  if (at === null) return null;
  return (
    <Text size="xs" c="dimmed" className="user-text">
      {deed} <Time value={at} />
      {by !== null && (
        <>
          {' '}
          by <RefLink to={by} />
        </>
      )}
    </Text>
  );
}

export function Stamps({ record }: { record: Resource }): ReactNode {
  return (
    <div>
      <Stamp deed="Created" at={record._createdAt} by={record._createdBy} />
      {record._version > 1 && <Stamp deed="Last changed" at={record._updatedAt} by={record._updatedBy} />}
    </div>
  );
}

export function Values({ record, type }: { record: Resource; type: TypeInfo }): ReactNode {
  const refsIn = (name: string): string[] => [own(record, name)].flat().filter((ref) => typeof ref === 'string');
  const labelled = useLabels(type.fields.filter(({ kind }) => kind === 'ref').flatMap(({ name }) => refsIn(name)));
  const fields = type.fields.filter(({ name }) => !isInExtras(record, name));
  if (fields.length === 0)
    return (
      <Text size="sm" c="dimmed">
        This type has no fields.
      </Text>
    );
  return (
    <Paper withBorder>
      <Table layout="fixed" horizontalSpacing="sm" aria-label="Values">
        <Table.Tbody>
          {fields.map(({ name, kind, description }) => (
            <Table.Tr key={name} style={{ verticalAlign: 'top' }}>
              <Table.Th scope="row" w="25%" fw={500} c="dimmed" title={description} className="user-text">
                {titleOf(name)}
              </Table.Th>
              <Table.Td>
                <Value kind={kind} value={kind === 'ref' ? refsIn(name).map(labelled) : own(record, name)} />
              </Table.Td>
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
    </Paper>
  );
}
