import { Badge, Table, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { FieldKind } from '../../shared/catalog.js';
import { DataTable } from '../../shared/data-table.js';
import { Value } from '../../shared/value.js';
import { nounOf, titleOf } from '../../shared/words.js';
import { textOf } from '../schema/shape.js';
import { linkFieldsOf, type Review } from './review.js';

function Cell({ kind, value }: { kind: FieldKind; value: unknown }): ReactNode {
  const links = kind === 'ref' && Array.isArray(value) ? (value as unknown[]) : [];
  return (
    <Table.Td>
      {links.length === 0 && <Value kind={kind} value={value} />}
      {links.map((target, index) => (
        <div key={index}>
          <Value kind="ref" value={target} />{' '}
          <Text span size="xs" c="dimmed" className="user-text">
            {linkFieldsOf(target)
              .map(([name, one]) => `${nounOf(name)}: ${textOf(one)}`)
              .join(', ')}
          </Text>
        </div>
      ))}
    </Table.Td>
  );
}

/** The draft beside the published version. */
export function Comparison({ review: { publication, draft, isPublished, fields } }: { review: Review }): ReactNode {
  if (!draft) return <Text size="sm">This lives in your own system, so Relata has no versions of it to show.</Text>;
  return (
    <DataTable label="Draft and published version">
      <Table.Thead>
        <Table.Tr>
          <Table.Th w="20%">Field</Table.Th>
          <Table.Th>
            Draft, version {draft._version}
            {isPublished ? '' : ' (nothing is published)'}
          </Table.Th>
          {isPublished && <Table.Th w="40%">Published, version {publication.publishedVersion}</Table.Th>}
        </Table.Tr>
      </Table.Thead>
      <Table.Tbody>
        {fields.map((field) => (
          <Table.Tr key={field.name} style={{ verticalAlign: 'top' }}>
            <Table.Th scope="row" fw={500}>
              {titleOf(field.name)}{' '}
              {field.isChanged && (
                <Badge component="span" color="yellow" size="sm">
                  changed
                </Badge>
              )}
            </Table.Th>
            <Cell kind={field.kind} value={field.draft} />
            {isPublished && <Cell kind={field.kind} value={field.published} />}
          </Table.Tr>
        ))}
      </Table.Tbody>
    </DataTable>
  );
}
