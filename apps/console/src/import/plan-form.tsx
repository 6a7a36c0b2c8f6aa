import { Box, Fieldset, NativeSelect, SimpleGrid, Stack, TextInput } from '@mantine/core';
import type { ReactNode } from 'react';
import { linkedRelationsOf } from '../lists/abilities.js';
import type { TypeInfo } from '../shared/catalog.js';
import { nounOf } from '../shared/words.js';
import { FileChoice } from './file-choice.js';
import { CONVENTIONS, type Plan } from './plan.js';

const TEXT_SETTINGS = [
  { name: 'null', label: 'Text that means no value', placeholder: 'Such as NULL' },
  { name: 'sheet', label: 'Sheet', placeholder: 'Detect' },
  { name: 'headerRow', label: 'Row of the headers', placeholder: 'Detect' },
  { name: 'delimiter', label: 'Separator', placeholder: 'Detect' },
  { name: 'encoding', label: 'Encoding', placeholder: 'Detect' },
];
const ORDER_SETTINGS = [
  { name: 'currency', label: 'Currency, where rows have none', placeholder: 'Such as EUR' },
  { name: 'customerType', label: 'Type of customers', placeholder: 'For bare ids' },
  { name: 'itemType', label: 'Type of items', placeholder: 'For bare ids' },
];

interface Props {
  type: TypeInfo;
  plan: Plan;
  isDisabled: boolean;
  onChange: (changes: Partial<Plan>) => void;
}

export function PlanForm({ type, plan, isDisabled, onChange }: Props): ReactNode {
  const isOrder = type.name === 'order';
  const relations = linkedRelationsOf(type).map(({ field }) => ({ value: field, label: `Links of ${nounOf(field)}` }));
  const bound = (name: string): { value: string; onChange: (event: { target: { value: string } }) => void } => ({
    value: plan.settings[name] ?? '',
    onChange: ({ target }) => onChange({ settings: { ...plan.settings, [name]: target.value } }),
  });
  // A mended file keeps the answers about its columns. Another file may not have those columns.
  const usesFor = (next: File, before?: File): Plan['uses'] => (before && before.name !== next.name ? [] : plan.uses);

  return (
    <Fieldset disabled={isDisabled} aria-label="File" p="md">
      <Stack>
        {relations.length > 0 && (
          <NativeSelect
            label="The file holds"
            maw={320}
            data={[{ value: '', label: 'Records' }, ...relations]}
            value={plan.relation ?? ''}
            onChange={({ target }) => onChange({ relation: target.value || undefined, uses: [] })}
          />
        )}
        <FileChoice
          label="Choose a file"
          file={plan.file}
          onChange={(file) => onChange({ file, uses: usesFor(file, plan.file) })}
        />
        {isOrder && (
          <FileChoice
            label="Choose the file of lines"
            file={plan.lines}
            onChange={(lines) => onChange({ lines, uses: usesFor(lines, plan.lines) })}
          />
        )}
        <details open={isOrder}>
          <Box
            component="summary"
            fz="sm"
            fw={500}
            w="fit-content"
            className="mantine-focus-auto"
            style={{ cursor: 'pointer' }}
          >
            How to read it
          </Box>
          <SimpleGrid cols={{ base: 2, sm: 3, lg: 4 }} spacing="sm" mt="sm">
            {CONVENTIONS.map(({ name, label, choices }) => (
              <NativeSelect
                key={name}
                label={label}
                data={[{ value: '', label: 'Detect' }, ...choices]}
                {...bound(name)}
              />
            ))}
            {[...TEXT_SETTINGS, ...(isOrder ? ORDER_SETTINGS : [])].map(({ name, ...text }) => (
              <TextInput key={name} {...text} {...bound(name)} />
            ))}
          </SimpleGrid>
        </details>
      </Stack>
    </Fieldset>
  );
}
