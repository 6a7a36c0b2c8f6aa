import { recordStore } from '#catalog';
import type { Invariant } from '#commands';
import { affectedBy } from './affected.js';
import { uniqueConstraintsOf } from './unique-constraint.js';

/** Keeps the keys of every unique constraint that a command's events affect, from whichever side. */
export const uniqueKeys: Invariant = async ({ work, catalog, changes }) => {
  const constraints = uniqueConstraintsOf(catalog);
  if (constraints.length === 0) return;
  const stores = new Set([recordStore, ...catalog.types.map(({ store }) => store)]);
  const revisions = changes.flatMap((change) => [...stores].flatMap((store) => store.revisionsOf(change)));
  const isOnlyCreating = revisions.every(({ before }) => !before);

  for (const constraint of constraints) {
    const refs = await affectedBy(work, constraint.type, constraint.reads, revisions);
    if (refs.length === 0) continue;
    // A new record only adds a key, and whatever frees a key calls `sql` first. So its check can wait for the batch.
    if (isOnlyCreating && constraint.isLocal) {
      await work.verifySoon(constraint, refs);
    } else {
      await constraint.release(await work.sql(), work.tenant, refs);
      await work.verify(constraint, refs);
    }
  }
};
