import { Box, Group, Stack } from '@mantine/core';
import { Fragment, type ReactNode, useEffect, useRef } from 'react';
import { type FieldInfo, findType } from '../shared/catalog.js';
import { DraftField } from './draft-field.js';
import { currentEntry, type Path, type RecordDraft } from './drafts/drafts.js';
import { withEntry, withRecord } from './drafts/edits.js';
import { type Entry, isWritable } from './drafts/entries.js';
import { editedRelationsOf } from './drafts/schema.js';
import { FaultsAt } from './faults.js';
import { useForm } from './form-state.js';
import { IdField, TypeField } from './new-record-fields.js';
import { RefTarget, RefTargetButton } from './ref-target.js';
import { RelationPanel } from './relations/relation-panel.js';
import type { EditorProps } from './relations/member-row.js';

const renderEditor = (props: EditorProps): ReactNode => <RecordEditor {...props} />;

/** A record's fields and relations. Related records get the same editor, to any depth. */
export function RecordEditor({ record, path, among, implied }: EditorProps): ReactNode {
  const { catalog, change, isOpen } = useForm();
  const grid = useRef<HTMLDivElement>(null);
  const isJustAdded = useRef(
    record.parent !== undefined && Object.keys(record.edits).every((name) => name === implied),
  );
  useEffect(() => {
    if (isJustAdded.current)
      grid.current?.querySelector<HTMLElement>('select, textarea, input:not([readonly])')?.focus();
  }, []);
  const type = findType(catalog, record.type);
  if (!type) return null;
  const fields = type.fields.filter(({ declared, name }) => declared && name !== implied);
  const refs = fields.filter((field) => field.kind === 'ref' && isWritable(field));
  const pathOf = ({ name }: { name: string }): Path => [...path, name];
  const targetOf = (field: FieldInfo): string => String(currentEntry(record, field));

  function setEntry(field: FieldInfo, entry: Entry): void {
    change((drafts) => {
      const current: RecordDraft = drafts.records.get(record.key) ?? record;
      return withRecord(drafts, withEntry(catalog, { ...current, path }, field, entry));
    });
  }

  return (
    <Stack gap="sm">
      <FaultsAt place={record.key} shown={['id', ...fields.map(({ name }) => name)]} />
      <div className="field-grid" ref={grid}>
        {!record.base && <TypeField record={record} among={among} />}
        {fields.map((field) => (
          <Fragment key={field.name}>
            <Group gap={6} align="flex-start" wrap="nowrap">
              <Box flex={1} miw={0}>
                <DraftField draft={record} field={field} onChange={(entry) => setEntry(field, entry)} />
              </Box>
              {refs.includes(field) && <RefTargetButton record={record} field={field} path={path} />}
            </Group>
            {refs.includes(field) && isOpen(pathOf(field)) && targetOf(field) !== '' && (
              <RefTarget target={targetOf(field)} field={field} path={pathOf(field)}>
                {(target) => (
                  <RecordEditor key={target.key} record={target} path={pathOf(field)} among={field.to ?? []} />
                )}
              </RefTarget>
            )}
          </Fragment>
        ))}
        {!record.base && <IdField record={record} path={path} />}
      </div>

      {editedRelationsOf(catalog, type).map((relation) => (
        <RelationPanel
          key={relation.name}
          side={{ owner: record, relation, path: pathOf(relation) }}
          renderEditor={renderEditor}
        />
      ))}
    </Stack>
  );
}
