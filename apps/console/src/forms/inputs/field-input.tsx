import { Checkbox, MultiSelect, NativeSelect, Textarea, TextInput } from '@mantine/core';
import type { ChangeEvent, ReactNode } from 'react';
import type { FieldInfo } from '../../shared/catalog.js';
import { titleOf } from '../../shared/words.js';
import type { Entry } from '../drafts/entries.js';

const ONE_LINE = 200;
const YES_OR_NO = [
  { value: 'true', label: 'Yes' },
  { value: 'false', label: 'No' },
];

interface Props {
  field: FieldInfo;
  entry: Entry;
  /** Of a choice, as far as they are allowed now. */
  options: string[];
  onChange: (entry: Entry) => void;
  description?: string;
  error?: ReactNode;
  isReadOnly?: boolean;
}

/** The input for any kind of field but a ref. */
export function FieldInput({ field, entry, options, onChange, description, error, isReadOnly }: Props): ReactNode {
  const { kind, required, maxLength = Infinity } = field;
  const label = titleOf(field.name);
  const inputWrapperOrder = ['label' as const, 'input' as const, 'error' as const, 'description' as const];
  const wrapper = { label, description, error, inputWrapperOrder, withAsterisk: required && !isReadOnly };
  if (isReadOnly)
    return <TextInput {...wrapper} readOnly variant="filled" placeholder="–" value={[entry].flat().join(', ')} />;
  if (typeof entry !== 'string') {
    const comboboxProps = { withinPortal: false, keepMounted: false };
    return (
      <MultiSelect
        {...wrapper}
        searchable
        data={options}
        value={entry}
        onChange={onChange}
        comboboxProps={comboboxProps}
      />
    );
  }

  const input = {
    ...wrapper,
    'aria-required': required,
    value: entry,
    onChange: (event: ChangeEvent<HTMLElement & { value: string }>) => onChange(event.currentTarget.value),
  };
  const unset = { value: '', label: '' };
  switch (kind) {
    case 'boolean':
      // A box cannot show that there is no value.
      if (!required || entry === '') return <NativeSelect {...input} data={[unset, ...YES_OR_NO]} />;
      return (
        <Checkbox
          {...{ label, description, error }}
          mt={{ sm: 32 }}
          checked={entry === 'true'}
          onChange={({ currentTarget }) => onChange(String(currentTarget.checked))}
        />
      );
    case 'choice':
      return <NativeSelect {...input} data={[...new Set(['', ...options, entry])]} />;
    case 'date':
      return <TextInput {...input} type="date" max="9999-12-31" />;
    case 'datetime':
      return <TextInput {...input} type="datetime-local" step="any" max="9999-12-31T23:59:59.999" />;
    case 'json':
      return (
        <Textarea
          {...input}
          autosize
          minRows={2}
          maxRows={16}
          spellCheck={false}
          placeholder="JSON"
          classNames={{ input: 'code-input' }}
        />
      );
    case 'integer':
    case 'decimal':
      return <TextInput {...input} inputMode={kind === 'integer' ? 'numeric' : 'decimal'} autoComplete="off" />;
    default:
      if (maxLength <= ONE_LINE && !entry.includes('\n')) return <TextInput {...input} dir="auto" autoComplete="off" />;
      return <Textarea {...input} dir="auto" autosize minRows={1} maxRows={16} />;
  }
}
