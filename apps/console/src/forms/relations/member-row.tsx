import { Badge, Box, Group, Stack, UnstyledButton } from '@mantine/core';
import { ChevronDownIcon, ChevronRightIcon } from '@primer/octicons-react';
import type { ReactNode } from 'react';
import { findType } from '../../shared/catalog.js';
import { RefLink } from '../../shared/ref-link.js';
import { DraftField } from '../draft-field.js';
import { changedFields, type LinkDraft, type Path, type RecordDraft } from '../drafts/drafts.js';
import { withEntry } from '../drafts/edits.js';
import { withMemberLink } from '../drafts/member-edits.js';
import type { Member, Side } from '../drafts/members.js';
import { isEditable, linkFieldsOf } from '../drafts/schema.js';
import type { Planning } from '../drafts/step.js';
import { FaultsAt, nameOf } from '../faults.js';
import { useForm } from '../form-state.js';
import { MemberActions } from './member-actions.js';

export interface EditorProps {
  record: RecordDraft;
  path: Path;
  /** The types that a new record may have, with their subtypes. */
  among: string[];
  /** The ref to the record around it, which needs no input. */
  implied?: string;
}

interface Props {
  side: Side;
  member: Member;
  members: Member[];
  handle?: ReactNode;
  renderEditor: (props: EditorProps) => ReactNode;
}

function stateOf({ catalog }: Planning, { record, link, isAdded, isLeaving }: Member): [string, string] | undefined {
  if (isLeaving) return [record.isRemoved ? 'Will be deleted' : 'Will be removed', 'red'];
  if (isAdded) return [record.base ? 'Added' : 'New', 'green'];
  const isChanged = [record, link].some((draft) => draft && changedFields(catalog, draft).length > 0);
  return isChanged ? ['Changed', 'yellow'] : undefined;
}

function LinkFields({ side, record, link }: { side: Side; record: RecordDraft; link: LinkDraft }): ReactNode {
  const { catalog, change } = useForm();
  // Linking again moves the start of an open period only.
  const hasEnded = link.relation.kind === 'period' && typeof link.base?.end === 'string';
  return (
    <Box className="field-grid is-narrow" flex="3 1 22rem">
      {linkFieldsOf(link.relation).map((field) => (
        <DraftField
          key={field.name}
          draft={link}
          field={field}
          isLocked={hasEnded && field.name === 'start'}
          onChange={(entry) =>
            change((drafts) => withMemberLink(drafts, side, record, withEntry(catalog, link, field, entry)))
          }
        />
      ))}
    </Box>
  );
}

/** One related record, with its link's fields beside it. It unfolds into the record's own editor. */
export function MemberRow({ side, member, members, handle, renderEditor }: Props): ReactNode {
  const form = useForm();
  const { record, link, isLeaving } = member;
  const { kind, to, field } = side.relation;
  const path = [...side.path, member.key];
  const name = nameOf(form, record);
  const unfolds = kind !== 'match' && !isLeaving && isEditable(findType(form.catalog, record.type));
  const isOpen = unfolds && form.isOpen(path);
  const linkFields = link && !isLeaving ? linkFieldsOf(link.relation).map((one) => one.name) : [];
  const [state, color] = stateOf(form, member) ?? [];

  return (
    <Stack gap="xs" role="group" aria-label={name}>
      <Group gap="xs" wrap="nowrap">
        {handle}
        <Group gap="xs" flex={1} miw={0}>
          <Group gap="xs" wrap="nowrap" flex="1 1 12rem" miw={0} fz="sm">
            {unfolds ? (
              <UnstyledButton
                aria-expanded={isOpen}
                onClick={() => form.setOpen(path, !isOpen)}
                className="one-line"
                fz="sm"
                py={4}
              >
                {isOpen ? <ChevronDownIcon /> : <ChevronRightIcon />} <bdi>{name}</bdi>
              </UnstyledButton>
            ) : (
              <Box className="one-line" pl={20} py={4} td={isLeaving ? 'line-through' : undefined}>
                {isLeaving ? name : <RefLink to={record.key}>{name}</RefLink>}
              </Box>
            )}
            {state && (
              <Badge color={color} flex="none">
                {state}
              </Badge>
            )}
          </Group>
          {link && linkFields.length > 0 && <LinkFields side={side} record={record} link={link} />}
        </Group>
        {kind !== 'match' && <MemberActions side={side} member={member} members={members} />}
      </Group>
      {link && <FaultsAt place={link.key} shown={linkFields} />}
      {isLeaving && <FaultsAt place={record.key} />}
      {isOpen && (
        <div className="nested-record">
          {renderEditor({ record, path, among: to ?? [], implied: kind === 'ref' ? field : undefined })}
        </div>
      )}
    </Stack>
  );
}
