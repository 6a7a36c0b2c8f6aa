import { Box, Button, Group } from '@mantine/core';
import { PlusIcon } from '@primer/octicons-react';
import type { ReactNode } from 'react';
import type { Resource } from 'relata/client';
import { nounOf } from '../../shared/words.js';
import { type LinkDraft, newDraft, storedDraft } from '../drafts/drafts.js';
import { withMember } from '../drafts/member-edits.js';
import type { Member, Side } from '../drafts/members.js';
import { creatableTypes, declarationOf, fieldsOf } from '../drafts/schema.js';
import { candidatesOf, unsavedAmong } from '../drafts/targets.js';
import { useForm } from '../form-state.js';
import { RefPicker } from '../inputs/ref-picker.js';

const hasEnd = (link: LinkDraft | undefined): boolean =>
  link?.relation.kind === 'period' && Boolean(link.edits.end ?? link.base?.end);

/** Adds a stored record to a relation, or a new one. */
export function AddMember({ side, members }: { side: Side; members: Member[] }): ReactNode {
  const form = useForm();
  const { catalog } = form;
  const { owner, relation, path } = side;
  const to = relation.to ?? [];
  const current = members.filter(({ isLeaving, link }) => !isLeaving && !hasEnd(link));
  // A period's `max` counts only those that overlap.
  const most = relation.kind === 'pair' ? 1 : relation.kind === 'period' ? undefined : relation.max;
  if (current.length >= (most ?? Infinity)) return null;

  const [type] = creatableTypes(catalog, to);
  const { where } =
    relation.kind === 'ref'
      ? (fieldsOf(catalog, to[0] ?? '').find(({ name }) => name === relation.field) ?? {})
      : declarationOf(catalog, relation);

  function add(ref: string | null, found?: Resource): void {
    const record = found ? storedDraft(found, path) : form.drafts.records.get(ref ?? '');
    if (record) form.change((drafts) => withMember({ catalog, drafts }, side, record));
  }

  function create(name: string): void {
    const record = newDraft(catalog, name, path, owner.key);
    const drafts = withMember(form, side, record);
    form.change(() => drafts);
    form.setOpen(drafts.records.get(record.key)?.path ?? path, true);
  }

  return (
    <Group gap="xs" align="flex-start">
      <Box flex="0 1 22rem">
        <RefPicker
          label={`Add to ${nounOf(relation.name)}`}
          isLabelHidden
          placeholder={`Add an existing ${to.map(nounOf).join(' or ')}`}
          value={null}
          onChange={add}
          to={to}
          unsaved={unsavedAmong(form, to)}
          excluded={[owner.key, ...current.map(({ record }) => record.key)]}
          candidates={candidatesOf(form, owner, relation.name, where)}
        />
      </Box>
      {type && (
        <Button variant="default" leftSection={<PlusIcon />} onClick={() => create(type.name)}>
          New {to.length === 1 ? nounOf(to[0] ?? '') : 'record'}
        </Button>
      )}
    </Group>
  );
}
