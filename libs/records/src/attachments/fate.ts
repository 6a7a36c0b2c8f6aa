import type { Catalog, RecordState } from '#catalog';
import { typeOf } from '#common';
import type { Change } from '#event-store';
import type { Writing } from '#fields';

/** What has become of a resource. One of the caller's own system is always live. */
export type Fate = { kind: 'live' | 'deleted' } | { kind: 'merged'; into: string };

export async function fateOf({ work, catalog }: Writing, ref: string): Promise<Fate> {
  const type = catalog.find(typeOf(ref));
  const stream = type?.store.deletedAtIn && (await work.read(ref));
  if (!stream || !type.store.deletedAtIn?.(stream)) return { kind: 'live' };
  const into = type.isDeclared ? (stream.state as RecordState).deletion?.mergedInto : undefined;
  return into ? { kind: 'merged', into } : { kind: 'deleted' };
}

/** The resources that some events have deleted, merged away or brought back. */
export function changedFates(catalog: Catalog, changes: readonly Change[]): string[] {
  const changed = changes.filter(({ aggregate, before, after }) => {
    const store = before && catalog.storeOf(aggregate);
    return before && store?.deletedAtIn?.(before) !== store?.deletedAtIn?.(after);
  });
  return changed.length === 0 ? [] : [...new Set(changed.map(({ event }) => event.subject))];
}
