import { idOf, typeOf } from '#common';
import { type RowBuffer, TenantEntity } from '#database';
import { SequenceEntity } from '#event-store';
import { counterOf, isRefKey, isSequenceKey } from '../model/field-keys.js';
import type { StoredValues } from '../records/value-changes.js';

export type Values = Record<string, unknown>;

export type StoredRow = Values & { _values?: StoredValues };

/** One resource on either side of an event. */
export interface Revision {
  ref: string;
  before?: StoredRow;
  after?: StoredRow;
}

interface Link {
  target: string;
  key: string;
  root: string;
  id: string;
  isCurrent: boolean;
}

/** Who refers to what through declared fields, or once did. Coded refs have indexes of their own. */
export const LinkEntity = new TenantEntity<Link>({
  table: 'link',
  columns: {
    target: { type: 'text', primary: true },
    key: { type: 'text', primary: true },
    root: { type: 'text', primary: true },
    id: { type: 'text', primary: true },
    isCurrent: { type: 'boolean' },
  },
});

/** Keeps what a row's values imply: its links, and its sequences' last numbers. The keys tell all that is needed. */
export function projectLinks({ ref, before, after }: Revision, rows: RowBuffer): void {
  const link = (key: string, target: unknown, isCurrent: boolean): void => {
    if (typeof target === 'string') rows.put(LinkEntity, { target, key, root: typeOf(ref), id: idOf(ref), isCurrent });
  };

  const [old = {}, values = {}] = [before?._values, after?._values];
  if (old === values) return;
  for (const key of Object.keys({ ...old, ...values })) {
    if (isRefKey(key) && old[key] !== values[key]) {
      link(key, old[key], false);
      link(key, values[key], true);
    } else if (isSequenceKey(key) && typeof values[key] === 'number') {
      const name = counterOf(key, values);
      if (old[key] !== values[key] || name !== counterOf(key, old))
        rows.put(SequenceEntity, { name, last: values[key] });
    }
  }
}
