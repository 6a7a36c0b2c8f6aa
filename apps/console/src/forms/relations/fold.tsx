import { Group, Paper, Text, UnstyledButton } from '@mantine/core';
import { ChevronDownIcon, ChevronRightIcon } from '@primer/octicons-react';
import type { ReactNode } from 'react';
import type { RelationInfo } from '../../shared/catalog.js';
import { nounOf, titleOf } from '../../shared/words.js';
import type { NamedRelation } from '../drafts/schema.js';

const KINDS: Record<RelationInfo['kind'], string | undefined> = {
  ref: undefined,
  many: undefined,
  ordered: 'In order',
  pair: 'One partner',
  group: 'One group',
  period: 'For periods',
  match: 'Matched by a rule',
};

function summaryOf({ kind, to, direction, min, max, description }: RelationInfo): string {
  const facts = [
    to?.map(nounOf).join(' or '),
    (direction === 'forward' || kind !== 'ordered') && KINDS[kind],
    min && `at least ${min}`,
    max && `at most ${max}`,
  ];
  return description ?? facts.filter(Boolean).join(' · ').toLowerCase();
}

interface Props {
  relation: NamedRelation;
  isOpen: boolean;
  onToggle: (isOpen: boolean) => void;
  /** They are mounted, and so read, only while it is open. */
  children: ReactNode;
}

export function RelationFold({ relation, isOpen, onToggle, children }: Props): ReactNode {
  const title = titleOf(relation.name);
  return (
    <Paper data-relation withBorder role="group" aria-label={title} px="sm" pb={isOpen ? 'sm' : 0}>
      <Group gap="xs" wrap="nowrap">
        <UnstyledButton aria-expanded={isOpen} onClick={() => onToggle(!isOpen)} py="xs" fz="sm" fw={600} flex="none">
          {isOpen ? <ChevronDownIcon /> : <ChevronRightIcon />} {title}
        </UnstyledButton>
        <Text size="xs" c="dimmed" truncate>
          {summaryOf(relation)}
        </Text>
      </Group>
      {isOpen && children}
    </Paper>
  );
}
