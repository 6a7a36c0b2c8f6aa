import { Button, Checkbox, Popover, Stack } from '@mantine/core';
import { ColumnsIcon } from '@primer/octicons-react';
import type { ReactNode } from 'react';
import type { Column } from './columns.js';

interface Props {
  optional: Column[];
  chosen: Column[];
  /** Null asks for the default. */
  onChange: (names: string[] | null) => void;
}

export function ColumnChooser({ optional, chosen, onChange }: Props): ReactNode {
  return (
    <Popover position="bottom-end" shadow="md" trapFocus returnFocus>
      <Popover.Target>
        <Button variant="default" leftSection={<ColumnsIcon />}>
          Columns
        </Button>
      </Popover.Target>
      <Popover.Dropdown mah="65dvh" style={{ overflowY: 'auto' }}>
        <Checkbox.Group aria-label="Columns" value={chosen.map(({ name }) => name)} onChange={onChange}>
          <Stack gap={6}>
            {optional.map(({ name, title }) => (
              <Checkbox key={name} value={name} label={title} />
            ))}
          </Stack>
        </Checkbox.Group>
        <Button variant="default" size="xs" mt="sm" fullWidth onClick={() => onChange(null)}>
          Reset
        </Button>
      </Popover.Dropdown>
    </Popover>
  );
}
