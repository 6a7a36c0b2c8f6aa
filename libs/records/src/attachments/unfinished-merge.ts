import { sql } from 'kysely';
import { AttachmentStore, DeclaredRecord, referrersOf } from '#catalog';
import type { AfterCommand } from '#commands';
import { Problem } from '#common';
import { allOf } from '#database';
import { isChangeOf } from '#event-store';
import { attachingReferences, isAnchor } from './find-attachments.js';

/** A merged record that returned while the worker was moving its thread would leave replies apart from their parents. */
export const requireFinishedMerge: AfterCommand = async ({ work, catalog, changes }) => {
  for (const change of changes) {
    if (!isChangeOf(DeclaredRecord, change) || change.after.state.deletion) continue;
    const into = change.before?.state.deletion?.mergedInto;
    if (!into) continue;

    const ref = change.event.subject;
    for (const reference of attachingReferences(catalog)) {
      const { store } = reference.holder;
      const movesAsAWhole = store instanceof AttachmentStore && store.movesDeleted && isAnchor(store, reference.name);
      if (!movesAsAWhole) continue;
      const { from, where } = referrersOf('item', reference, { tenant: sql`${work.tenant}` }, sql`${ref}`);
      const session = await work.sql();
      const left = await session.query(sql`select from ${from} where ${allOf(where)} limit 1`);
      if (left.length === 0) continue;
      throw Problem.ruleViolated(
        'restoreAwaitsMerge',
        `The ${store.name}s of ${ref} are still moving to ${into}. Restore it when the worker has finished.`,
      );
    }
  }
};
