import { NativeSelect, TextInput } from '@mantine/core';
import type { ReactNode } from 'react';
import { titleOf } from '../shared/words.js';
import type { Path, RecordDraft } from './drafts/drafts.js';
import { withRecord, withType } from './drafts/edits.js';
import { creatableTypes } from './drafts/schema.js';
import { errorAt } from './faults.js';
import { useForm } from './form-state.js';

interface Props {
  record: RecordDraft;
  path: Path;
}

/** Shows nothing where only one type is possible. */
export function TypeField({ record, among }: { record: RecordDraft; among: string[] }): ReactNode {
  const { catalog, change } = useForm();
  const types = creatableTypes(catalog, among);
  if (types.length < 2) return null;
  return (
    <NativeSelect
      label="Type"
      data={types.map(({ name }) => ({ value: name, label: titleOf(name) }))}
      value={record.type}
      onChange={({ currentTarget: { value } }) => change((drafts) => withType(catalog, drafts, record, value))}
    />
  );
}

export function IdField({ record, path }: Props): ReactNode {
  const { change, faults, clearFaults } = useForm();
  return (
    <TextInput
      label="Id"
      placeholder="Generated if left empty"
      autoComplete="off"
      value={record.id ?? ''}
      error={errorAt(faults, record.key, 'id')}
      onChange={({ currentTarget: { value } }) => {
        clearFaults(record.key, 'id');
        change((drafts) => withRecord(drafts, { ...record, id: value, path }));
      }}
    />
  );
}
