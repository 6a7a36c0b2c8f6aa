import { ActionIcon, Group, Text } from '@mantine/core';
import { PencilIcon, PlusIcon } from '@primer/octicons-react';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { partsOf } from '../shared/addresses.js';
import { type FieldInfo, findType } from '../shared/catalog.js';
import { useClient } from '../shared/client.js';
import { Loaded } from '../shared/states.js';
import { nounOf, titleOf } from '../shared/words.js';
import { currentEntry, newDraft, type Path, type RecordDraft, storedDraft } from './drafts/drafts.js';
import { withEntry, withRecord } from './drafts/edits.js';
import { creatableTypes, isEditable } from './drafts/schema.js';
import { nameOf } from './faults.js';
import { useForm } from './form-state.js';

interface Props {
  record: RecordDraft;
  field: FieldInfo;
  /** The record's. */
  path: Path;
}

/** Beside a ref's picker: creates a target, or unfolds the one that is there. */
export function RefTargetButton({ record, field, path }: Props): ReactNode {
  const { catalog, change, clearFaults, isOpen, setOpen } = useForm();
  const target = String(currentEntry(record, field));
  const inner = [...path, field.name];
  const [type] = creatableTypes(catalog, field.to);
  const button = { variant: 'default', size: 'input-sm', mt: 25 };

  if (target !== '') {
    if (!isEditable(findType(catalog, partsOf(target)[0]))) return null;
    const label = `Edit the ${nounOf(field.name)} here`;
    return (
      <ActionIcon
        {...button}
        aria-label={label}
        title={label}
        aria-expanded={isOpen(inner)}
        onClick={() => setOpen(inner, !isOpen(inner))}
      >
        <PencilIcon />
      </ActionIcon>
    );
  }
  if (!type) return null;

  function create(name: string): void {
    const created = newDraft(catalog, name, inner, record.key);
    change((drafts) =>
      withRecord(withRecord(drafts, withEntry(catalog, { ...record, path }, field, created.key)), created),
    );
    clearFaults(record.key, field.name);
    setOpen(inner, true);
  }

  const label = `New ${nounOf(field.name)}`;
  return (
    <ActionIcon {...button} aria-label={label} title={label} onClick={() => create(type.name)}>
      <PlusIcon />
    </ActionIcon>
  );
}

interface TargetProps {
  target: string;
  field: FieldInfo;
  path: Path;
  children: (record: RecordDraft) => ReactNode;
}

/** The frame around the editor of a ref's target, which is read when it first shows. */
export function RefTarget({ target, field, path, children }: TargetProps): ReactNode {
  const form = useForm();
  const client = useClient();
  const draft = form.drafts.records.get(target);
  const query = useQuery({
    queryKey: ['edited', target],
    queryFn: ({ signal }) => client.get(target, { label: true }, { signal }),
    enabled: !draft,
  });
  const record = draft ?? (query.data && storedDraft(query.data, path));
  return (
    <div className="nested-record" role="group" aria-label={`Details of the ${nounOf(field.name)}`}>
      <Group gap="xs" mb="xs">
        <Text size="sm" fw={600}>
          {titleOf(field.name)}
        </Text>
        <Text size="sm" c="dimmed" className="one-line">
          {record && nameOf(form, record)}
        </Text>
      </Group>
      {record ? children(record) : <Loaded query={query}>{() => null}</Loaded>}
    </div>
  );
}
