import { Button, Table } from '@mantine/core';
import { ChevronDownIcon, ChevronRightIcon } from '@primer/octicons-react';
import { type ReactNode, useState } from 'react';

interface Props {
  position: number;
  cells: ReactNode[];
  details: ReactNode;
}

/** A row about a position of the log, which opens to show more. */
export function OpeningRow({ position, cells, details }: Props): ReactNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <Table.Tr>
        <Table.Td w={1} py={0} pr={0}>
          <Button
            variant="subtle"
            color="gray"
            size="compact-sm"
            fw={400}
            pl={0}
            className="figures"
            aria-label={`Details of ${position}`}
            aria-expanded={isOpen}
            leftSection={isOpen ? <ChevronDownIcon /> : <ChevronRightIcon />}
            onClick={() => setOpen(!isOpen)}
          >
            {position}
          </Button>
        </Table.Td>
        {cells.map((cell, index) => (
          <Table.Td key={index}>{cell}</Table.Td>
        ))}
      </Table.Tr>
      {isOpen && (
        <Table.Tr bg="var(--mantine-color-body)">
          <Table.Td colSpan={cells.length + 1}>{details}</Table.Td>
        </Table.Tr>
      )}
    </>
  );
}
