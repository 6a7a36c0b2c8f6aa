import { Anchor } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { partsOf, recordAddress } from './addresses.js';
import { findType, useCatalog } from './catalog.js';

/** A ref, or a resource that was read with `label: true`. */
export type Target = string | { _ref: string; _label?: unknown };

export const refOf = (target: Target): string => (typeof target === 'string' ? target : target._ref);

export function labelOf(target: Target): string {
  const label = typeof target === 'string' ? null : target._label;
  const isUsable = typeof label === 'number' || (typeof label === 'string' && label.trim() !== '');
  return isUsable ? String(label) : refOf(target);
}

export const isTarget = (value: unknown): value is Target =>
  typeof value === 'string' || (typeof value === 'object' && value !== null && '_ref' in value);

/** A ref to a type that the tenant lacks has no page, and stays text. */
export function RefLink({ to, children }: { to: Target; children?: ReactNode }): ReactNode {
  const ref = refOf(to);
  const [type, id] = partsOf(ref);
  const hasPage = findType(useCatalog(), type) !== undefined && id !== '';
  const text = <bdi>{children ?? labelOf(to)}</bdi>;
  if (!hasPage) return text;
  return (
    <Anchor component={Link} href={recordAddress(ref)} title={ref} inherit>
      {text}
    </Anchor>
  );
}
