import { ActionIcon, Group } from '@mantine/core';
import { type Icon, TrashIcon, UndoIcon, XIcon } from '@primer/octicons-react';
import type { ReactNode } from 'react';
import { findType } from '../../shared/catalog.js';
import type { Drafts } from '../drafts/drafts.js';
import { withMemberBack, withMemberDeleted, withoutMember } from '../drafts/member-edits.js';
import type { Member, Side } from '../drafts/members.js';
import { nameOf } from '../faults.js';
import { useForm } from '../form-state.js';

interface Props {
  side: Side;
  member: Member;
  members: Member[];
}

type Action = [verb: string, icon: Icon, edit: (drafts: Drafts) => Drafts];

export function MemberActions({ side, member, members }: Props): ReactNode {
  const form = useForm();
  const { record, link, isAdded, isLeaving } = member;
  const type = findType(form.catalog, record.type);
  const needsParent = !link && type?.fields.find(({ name }) => name === side.relation.field)?.required === true;
  const isRoot = record.key === form.drafts.root;

  function actionsOf(): Action[] {
    if (isLeaving) return [['Keep', UndoIcon, (drafts) => withMemberBack(drafts, side, member)]];
    const remove: Action = ['Remove', XIcon, (drafts) => withoutMember(drafts, side, member, members)];
    const destroy: Action = ['Delete', TrashIcon, (drafts) => withMemberDeleted(drafts, side, member)];
    if (link || isAdded) return [remove];
    return [...(needsParent ? [] : [remove]), ...(type?.origin === 'declared' && !isRoot ? [destroy] : [])];
  }

  return (
    <Group gap={2} wrap="nowrap">
      {actionsOf().map(([verb, Sign, edit], index) => (
        // The index as the key keeps the focus on the button when it turns into its opposite.
        <ActionIcon
          key={index}
          variant="subtle"
          color="gray"
          title={verb}
          aria-label={`${verb} ${nameOf(form, record)}`}
          onClick={({ currentTarget }) => {
            // The row of an unsaved member goes away.
            if (isAdded) currentTarget.closest('[data-relation]')?.querySelector('button')?.focus();
            form.change(edit);
          }}
        >
          <Sign />
        </ActionIcon>
      ))}
    </Group>
  );
}
