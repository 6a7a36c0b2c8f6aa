import { NativeSelect, Textarea, TextInput } from '@mantine/core';
import type { ChangeEvent, ReactNode } from 'react';
import { RefPicker } from '../../forms/inputs/ref-picker.js';
import { findType, useCatalog } from '../../shared/catalog.js';
import { type EnumShape, textOf, type ValueShape } from '../schema/shape.js';

const YES_OR_NO = [
  { value: 'true', label: 'Yes' },
  { value: 'false', label: 'No' },
];

interface Props {
  shape: ValueShape | EnumShape;
  label: string;
  isRequired: boolean;
  text: string;
  error?: string;
  onChange: (text: string) => void;
}

export function descriptionOf(shape: { description?: string; default?: unknown }): string | undefined {
  const fallback = shape.default === undefined ? [] : [`By default ${textOf(shape.default)}.`];
  return [shape.description?.replaceAll('`', '') ?? [], fallback].flat().join(' ') || undefined;
}

/** Numbers are typed as text, so that no digit is lost. */
export function ValueInput({ shape, label, isRequired, text, error, onChange }: Props): ReactNode {
  const catalog = useCatalog();
  const description = descriptionOf(shape);
  const common = {
    label,
    description,
    error,
    value: text,
    withAsterisk: isRequired,
    'aria-required': isRequired,
    inputWrapperOrder: ['label', 'input', 'error', 'description'] as ('label' | 'input' | 'error' | 'description')[],
    onChange: ({ currentTarget }: ChangeEvent<{ value: string }>) => onChange(currentTarget.value),
  };
  switch (shape.kind) {
    case 'enum':
      return <NativeSelect {...common} data={[...new Set(['', ...shape.values.map(textOf), text])]} />;
    case 'boolean':
      return <NativeSelect {...common} data={['', ...YES_OR_NO]} />;
    case 'ref': {
      // A type of the caller's own system cannot be searched.
      const to = shape.to?.every((name) => findType(catalog, name)) ? shape.to : undefined;
      const picker = {
        label,
        description,
        error,
        isRequired,
        to,
        isLoose: shape.isLoose,
        placeholder: to ? 'Search' : 'Search, or type/id',
      };
      return <RefPicker {...picker} value={text || null} onChange={(ref) => onChange(ref ?? '')} />;
    }
    case 'date':
      return <TextInput {...common} type="date" max="9999-12-31" />;
    case 'datetime':
      return (
        <TextInput
          {...common}

          type="datetime-local"
          step="any"
        />
      );
    case 'json':
      return (
        <Textarea
          {...common}
          label={`${label} (JSON)`}
          placeholder={shape.example}
          rows={4}
          resize="vertical"
          spellCheck={false}
          styles={{ input: { fontFamily: 'var(--mantine-font-family-monospace)' } }}
        />
      );
    case 'text':
      return shape.isLong ? (
        <Textarea {...common} rows={2} resize="vertical" />
      ) : (
        <TextInput {...common} placeholder={shape.example && `Such as ${shape.example}`} />
      );
    default:
      return <TextInput {...common} inputMode={shape.kind === 'integer' ? 'numeric' : 'decimal'} autoComplete="off" />;
  }
}
