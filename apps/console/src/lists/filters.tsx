import { ActionIcon, Button, Group } from '@mantine/core';
import { FilterIcon, XIcon } from '@primer/octicons-react';
import { type ReactNode, useRef, useState } from 'react';
import { Time } from '../shared/time.js';
import type { Column } from './columns.js';
import { conditionOf, takesValue } from './conditions.js';
import { FilterEditor } from './filter-editor.js';

interface Props {
  subjects: Column[];
  filters: string[];
  onChange: (filters: string[]) => void;
}

function FilterText({ expression, subjects }: { expression: string; subjects: Column[] }): ReactNode {
  const condition = conditionOf(expression, subjects);
  if (!condition) return <code className="one-line">{expression}</code>;
  const { subject, operator, value } = condition;
  const text = subject.kind === 'boolean' ? (value === 'true' ? 'yes' : 'no') : value;
  return (
    <span className="one-line">
      {subject.title} {operator.label}{' '}
      {takesValue(operator) && (subject.kind.startsWith('date') ? <Time value={value} /> : <bdi>{text}</bdi>)}
    </span>
  );
}

/** The filters that all must hold, and an editor for one of them or a new one. */
export function Filters({ subjects, filters, onChange }: Props): ReactNode {
  const [edited, setEdited] = useState<number>();
  const adder = useRef<HTMLButtonElement>(null);

  function finish(next: string[]): void {
    onChange(next);
    setEdited(undefined);
    adder.current?.focus();
  }

  return (
    <>
      <Group gap="xs" role="group" aria-label="Filters">
        {filters.map((expression, index) => (
          <Group key={index} gap={1} wrap="nowrap">
            <Button variant="light" size="xs" title={expression} onClick={() => setEdited(index)}>
              <FilterText expression={expression} subjects={subjects} />
            </Button>
            <ActionIcon
              variant="light"
              size={30}
              aria-label={`Remove filter ${index + 1}`}
              onClick={() => finish(filters.toSpliced(index, 1))}
            >
              <XIcon />
            </ActionIcon>
          </Group>
        ))}
        <Button
          ref={adder}
          variant="default"
          size="xs"
          leftSection={<FilterIcon />}
          onClick={() => setEdited(filters.length)}
        >
          Add a filter
        </Button>
      </Group>
      {edited !== undefined && (
        <FilterEditor
          key={`${edited} ${filters[edited] ?? ''}`}
          subjects={subjects}
          expression={filters[edited]}
          onApply={(expression) => finish(filters.toSpliced(edited, 1, expression))}
          onCancel={() => {
            setEdited(undefined);
            adder.current?.focus();
          }}
        />
      )}
    </>
  );
}
