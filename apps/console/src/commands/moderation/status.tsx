import { Badge } from '@mantine/core';
import type { ReactNode } from 'react';
import { titleOf } from '../../shared/words.js';
import type { Publication } from './review.js';

const COLORS: Record<Publication['status'], string> = {
  pending: 'yellow',
  approved: 'blue',
  rejected: 'red',
  published: 'green',
  unpublished: 'gray',
};

export const STATUSES = Object.keys(COLORS);

export function Status({ status }: Pick<Publication, 'status'>): ReactNode {
  return (
    <Badge component="span" color={COLORS[status]} miw="max-content">
      {titleOf(status)}
    </Badge>
  );
}
