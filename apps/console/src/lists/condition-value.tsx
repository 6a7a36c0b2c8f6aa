import { Autocomplete, NativeSelect, TextInput } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { useClient } from '../shared/client.js';
import { labelOf } from '../shared/ref-link.js';
import type { Column } from './columns.js';
import { isNumeric } from './conditions.js';

interface Props {
  subject: Column;
  value: string;
  error?: string;
  onChange: (value: string) => void;
}

const TRUTH_VALUES = [
  { value: 'true', label: 'Yes' },
  { value: 'false', label: 'No' },
];

/** A time as a datetime-local input writes it. */
function localOf(iso: string): string {
  const time = new Date(iso);
  if (Number.isNaN(time.getTime())) return '';
  return new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

/** Any ref may be typed, since it may name something in another system. Other text searches for one. */
function RefValue({ subject: { to = [] }, value, error, onChange }: Props): ReactNode {
  const client = useClient();
  const [search] = useDebouncedValue(value, 250);
  const { data: found = [] } = useQuery({
    queryKey: ['ref-suggestions', to, search],
    queryFn: async ({ signal }) => {
      const query = { search, limit: 8, sort: 'id', fields: ['id'], label: true };
      const pages = await Promise.all(to.map((type) => client.list(type, query, { signal })));
      return pages.flatMap(({ items }) => items);
    },
    placeholderData: keepPreviousData,
  });
  const labels = new Map(found.map((item) => [item._ref, labelOf(item)]));
  return (
    <Autocomplete
      label="Value"
      placeholder={to.length > 0 ? 'Search, or type/id' : 'type/id'}
      data={[...labels.keys()]}
      filter={({ options }) => options}
      renderOption={({ option }) => labels.get(option.value)}
      comboboxProps={{ keepMounted: false }}
      value={value}
      error={error}
      onChange={onChange}
    />
  );
}

export function ConditionValue(props: Props): ReactNode {
  const { subject, value, error, onChange } = props;
  const input = {
    label: 'Value',
    value,
    error,
    onChange: ({ target }: { target: { value: string } }) => onChange(target.value),
  };
  switch (subject.kind) {
    case 'ref':
      return <RefValue {...props} />;
    case 'boolean':
      return <NativeSelect {...input} data={TRUTH_VALUES} />;
    case 'choice':
      return (
        <NativeSelect
          {...input}
          data={[...new Set(['', ...Object.values<string | string[]>(subject.options ?? []).flat(), value])]}
        />
      );
    case 'date':
      return <TextInput {...input} type="date" max="9999-12-31" />;
    case 'datetime':
      return (
        <TextInput
          label="Value"
          type="datetime-local"
          max="9999-12-31T00:00"
          defaultValue={localOf(value)}
          error={error}
          onChange={({ target }) => onChange(localOf(target.value) && new Date(target.value).toISOString())}
        />
      );
    default:
      return <TextInput {...input} inputMode={isNumeric(subject) ? 'decimal' : 'text'} />;
  }
}
