import { Anchor, Badge, Group, Table, UnstyledButton } from '@mantine/core';
import { ArrowDownIcon, ArrowUpIcon } from '@primer/octicons-react';
import type { ReactNode } from 'react';
import type { Resource } from 'relata/client';
import { Link } from 'wouter';
import { recordAddress } from '../shared/addresses.js';
import type { TypeInfo } from '../shared/catalog.js';
import { DataTable } from '../shared/data-table.js';
import { Value } from '../shared/value.js';
import { titleOf } from '../shared/words.js';
import type { Column } from './columns.js';
import { isNumeric } from './conditions.js';

interface Props {
  type: TypeInfo;
  items: Resource[];
  /** The first names the record. */
  columns: Column[];
  sort: string;
  onSort: (sort: string) => void;
}

const alignmentOf = (column: Column): 'right' | undefined => (isNumeric(column) ? 'right' : undefined);

function Heading({ column, sort, onSort }: { column: Column } & Pick<Props, 'sort' | 'onSort'>): ReactNode {
  const { title, sort: own } = column;
  if (own === undefined) return <Table.Th className="figures">{title}</Table.Th>;
  const direction = sort === own ? 'ascending' : sort === `-${own}` ? 'descending' : undefined;
  return (
    <Table.Th aria-sort={direction} ta={alignmentOf(column)}>
      <UnstyledButton
        className="figures"
        fz="inherit"
        fw="inherit"
        onClick={() => onSort(sort === own ? `-${own}` : own)}
      >
        {title} {direction === 'ascending' && <ArrowUpIcon size={14} />}
        {direction === 'descending' && <ArrowDownIcon size={14} />}
      </UnstyledButton>
    </Table.Th>
  );
}

function Name({ item, column }: { item: Resource; column: Column }): ReactNode {
  const name = item[column.name];
  return (
    <Group gap="xs" wrap="nowrap">
      <Anchor
        component={Link}
        href={recordAddress(item._ref)}
        className="one-line"
        fz="inherit"
        fw={500}
        title={item._ref}
      >
        {typeof name === 'string' && name.trim() !== '' ? name.slice(0, 200) : item.id}
      </Anchor>
      {Boolean(item._deletedAt) && (
        <Badge color="red" miw="max-content">
          Deleted
        </Badge>
      )}
    </Group>
  );
}

export function RecordTable({ type, items, columns, sort, onSort }: Props): ReactNode {
  return (
    <DataTable label={`${titleOf(type.name)} records`}>
      <Table.Thead>
        <Table.Tr>
          {columns.map((column) => (
            <Heading key={column.name} column={column} sort={sort} onSort={onSort} />
          ))}
        </Table.Tr>
      </Table.Thead>
      <Table.Tbody>
        {items.map((item) => (
          <Table.Tr key={item._ref}>
            {columns.map((column, index) => (
              <Table.Td key={column.name} ta={alignmentOf(column)}>
                {index === 0 ? (
                  <Name item={item} column={column} />
                ) : (
                  <Value value={item[column.name]} kind={column.kind} isCompact />
                )}
              </Table.Td>
            ))}
          </Table.Tr>
        ))}
      </Table.Tbody>
    </DataTable>
  );
}
