import { Button, Group, TextInput } from '@mantine/core';
import type { ReactNode } from 'react';

const INPUTS = {
  action: { label: 'Action', placeholder: 'OrderPlaced' },
  subject: { label: 'Subject', placeholder: 'order/1001' },
  actor: { label: 'Actor', placeholder: 'user/ada' },
  from: { label: 'From (UTC)', type: 'date' },
  to: { label: 'To (UTC)', type: 'date' },
};

export type Filters = Record<string, string>;

export function filtersIn(values: URLSearchParams | FormData): Filters {
  const given = Object.keys(INPUTS).map((name) => [name, values.get(name)] as const);
  return Object.fromEntries(
    given.flatMap(([name, value]) => (typeof value === 'string' && value.trim() ? [[name, value.trim()]] : [])),
  );
}

const NO_FILTERS = Object.fromEntries(Object.keys(INPUTS).map((name) => [name, '']));

/** `onChange` gets every filter, with '' for those that are off. */
export function FilterForm({
  filters,
  onChange,
}: {
  filters: Filters;
  onChange: (filters: Filters) => void;
}): ReactNode {
  return (
    <form
      role="search"
      aria-label="Filters"
      onSubmit={(event) => {
        event.preventDefault();
        onChange({ ...NO_FILTERS, ...filtersIn(new FormData(event.currentTarget)) });
      }}
    >
      <Group gap="xs" align="flex-end">
        {Object.entries(INPUTS).map(([name, input]) => {
          const value = filters[name] ?? '';
          // An address may hold a time, which a date input would drop.
          const asText = value.length > 'YYYY-MM-DD'.length && { type: 'text' };
          return (
            <TextInput
              key={`${name} ${value}`}
              name={name}
              defaultValue={value}
              flex={'type' in input ? '0 1 9.5rem' : '1 1 6rem'}
              {...input}
              {...asText}
            />
          );
        })}
        <Button type="submit" variant="default">
          Filter
        </Button>
        {Object.keys(filters).length > 0 && (
          <Button variant="subtle" px="xs" onClick={() => onChange(NO_FILTERS)}>
            Clear
          </Button>
        )}
      </Group>
    </form>
  );
}
