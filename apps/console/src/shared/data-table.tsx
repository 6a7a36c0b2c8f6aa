import { Paper, Table } from '@mantine/core';
import type { ReactNode } from 'react';

/** A framed table that scrolls sideways, also by keyboard. Its children are `Table.Thead` and `Table.Tbody`. */
export function DataTable({ label, children }: { label: string; children: ReactNode }): ReactNode {
  return (
    <Paper
      withBorder
      role="group"
      aria-label={label}
      tabIndex={0}
      className="mantine-focus-auto"
      pos="relative"
      style={{ overflowX: 'auto' }}
    >
      <Table highlightOnHover horizontalSpacing="sm" aria-label={label}>
        {children}
      </Table>
    </Paper>
  );
}
