import { Button, Group, NativeSelect, Paper, SimpleGrid, Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Fault } from 'relata/client';
import { type TypeInfo, useCatalog } from '../shared/catalog.js';
import { choicesFor, type ColumnUse, isSameColumn, openColumnsOf, openConventionsOf, type Plan } from './plan.js';

interface Props {
  type: TypeInfo;
  plan: Plan;
  faults: Fault[];
  isDisabled: boolean;
  onChange: (changes: Partial<Plan>) => void;
}

/** The faults that an answer mends, with no change to the file. */
export function Questions({ type, plan, faults, isDisabled, onChange }: Props): ReactNode {
  const catalog = useCatalog();
  const columns = openColumnsOf(plan, faults);
  const conventions = openConventionsOf(faults);
  if (columns.length + conventions.length === 0) return null;

  function answer(given: ColumnUse): void {
    onChange({ uses: columns.map((one) => (isSameColumn(one, given) ? given : one)) });
  }

  return (
    <Paper withBorder p="md">
      <Stack>
        {columns.length > 0 && (
          <SimpleGrid cols={{ base: 2, sm: 3, lg: 4 }} spacing="sm">
            {columns.map((one) => (
              <NativeSelect
                key={`${String(one.isOfLines)} ${one.column}`}
                label={`Column “${one.column}”${one.isOfLines ? ' of the lines' : ''}`}
                disabled={isDisabled}
                data={choicesFor(catalog, type, plan, one)}
                value={one.use}
                onChange={({ target }) => answer({ ...one, use: target.value })}
              />
            ))}
          </SimpleGrid>
        )}
        {conventions.map(({ name, question, choices }) => (
          <Group key={name} gap="xs" role="group" aria-label={question}>
            <Text size="sm" fw={500}>
              {question}
            </Text>
            {choices.map(({ value, label }) => (
              <Button
                key={value}
                variant="light"
                size="xs"
                onClick={() => onChange({ settings: { ...plan.settings, [name]: value } })}
              >
                {label}
              </Button>
            ))}
          </Group>
        ))}
      </Stack>
    </Paper>
  );
}
