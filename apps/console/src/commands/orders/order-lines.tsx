import { ActionIcon, Group, Table, Text, VisuallyHidden } from '@mantine/core';
import { PencilIcon, TrashIcon } from '@primer/octicons-react';
import type { ReactNode } from 'react';
import { DataTable } from '../../shared/data-table.js';
import { RefLink } from '../../shared/ref-link.js';
import { Value } from '../../shared/value.js';
import type { Offer } from '../command-dialog.js';
import { changeOf, offerFor, type Order } from './order.js';

const FIGURES = [
  ['quantity', 'Quantity'],
  ['unitPrice', 'Unit price'],
  ['discount', 'Discount'],
  ['amount', 'Amount'],
] as const;

/** Without `onOffer`, the lines cannot be changed. */
export function OrderLines({ order, onOffer }: { order: Order; onOffer?: (offer: Offer) => void }): ReactNode {
  return (
    <DataTable label="Order lines">
      <Table.Thead>
        <Table.Tr>
          <Table.Th w={50}>Line</Table.Th>
          <Table.Th>Item</Table.Th>
          {FIGURES.map(([name, heading]) => (
            <Table.Th key={name} ta="right" className="figures">
              {heading}
            </Table.Th>
          ))}
          {onOffer && (
            <Table.Th w={90}>
              <VisuallyHidden>Actions</VisuallyHidden>
            </Table.Th>
          )}
        </Table.Tr>
      </Table.Thead>
      <Table.Tbody>
        {order.lines.map((line) => (
          <Table.Tr key={line.line}>
            <Table.Td>{line.line}</Table.Td>
            <Table.Td className="user-text">
              <RefLink to={line.item} />
              <Text size="xs" c="dimmed">
                {line.description}
              </Text>
              {line.loadingDate && (
                <Text size="xs" c="dimmed">
                  Loads on <Value kind="date" value={line.loadingDate} />
                </Text>
              )}
            </Table.Td>
            {FIGURES.map(([name]) => (
              <Table.Td key={name} ta="right">
                <Value kind="decimal" value={line[name]} />
              </Table.Td>
            ))}
            {onOffer && (
              <Table.Td>
                <Group gap={4} wrap="nowrap" justify="flex-end">
                  <ActionIcon
                    variant="subtle"
                    color="gray"
                    aria-label={`Change line ${line.line}`}
                    onClick={() => onOffer(changeOf(order, line))}
                  >
                    <PencilIcon />
                  </ActionIcon>
                  {order.lines.length > 1 && (
                    <ActionIcon
                      variant="subtle"
                      color="gray"
                      aria-label={`Remove line ${line.line}`}
                      onClick={() => onOffer(offerFor(order, 'RemoveOrderLine', { line: line.line }))}
                    >
                      <TrashIcon />
                    </ActionIcon>
                  )}
                </Group>
              </Table.Td>
            )}
          </Table.Tr>
        ))}
      </Table.Tbody>
      <Table.Tfoot style={{ borderTop: '1px solid var(--mantine-color-default-border)' }}>
        <Table.Tr>
          <Table.Th scope="row" colSpan={5}>
            Total
          </Table.Th>
          <Table.Td ta="right" fw={700} className="figures">
            {order.total} {order.currency}
          </Table.Td>
          {onOffer && <Table.Td />}
        </Table.Tr>
      </Table.Tfoot>
    </DataTable>
  );
}
