import { type Attached, AttachmentStore, type Located, type Move, type Reference } from '#catalog';
import type { AfterCommand } from '#commands';
import type { Writing } from '#fields';
import { BACKLOG_REF, leaveForLater } from './backlog.js';
import { changedFates, fateOf } from './fate.js';
import { attachingReferences, findStrays, isAnchor } from './find-attachments.js';

/** What one command does itself. A subscription sees to the rest, so that any number can follow. */
const SETTLED_AT_ONCE = 2000;
/** A request that has caused this many events leaves all to the subscription. */
const BUSY_REQUEST = 20_000;

/** Takes one attachment a step towards what it names. Answers the resources that may call for another step. */
async function settleOne(writing: Writing, holder: string, references: Reference[]): Promise<string[]> {
  const { work, catalog } = writing;
  const { type, row } = (await catalog.locate(holder, work)) as Located;
  const { store } = type;
  const { moveReferences } = store.definition;

  const moves: Move[] = [];
  let cause: string | undefined;
  for (const { name } of references.filter((reference) => reference.holder === type)) {
    const from = row[name];
    if (typeof from !== 'string') continue;
    const fate = await fateOf(writing, from);
    if (fate.kind === 'merged' && moveReferences) moves.push({ holder, from, into: fate.into });
    else if (fate.kind !== 'live' && isAnchor(store, name)) cause ??= from;
  }

  if (store instanceof AttachmentStore) {
    const { deletedAt, hiddenWith } = (await work.open(store.aggregate, holder)).state as Attached;
    if (deletedAt && !hiddenWith) {
      if (!store.movesDeleted) return [];
    } else if (cause) {
      if (cause !== hiddenWith) await store.hide(work, holder, cause);
      return [];
    } else if (hiddenWith) await store.show(work, holder);
  }
  // A move may end the attachment and start another, so any second move has to find that one first.
  if (moves[0]) await moveReferences?.(work, moves[0]);
  return moves.flatMap(({ from, into }) => [from, into]);
}

/** Hides, restores or moves what is attached to some resources, and what is attached to that in turn. */
export async function settleAttachments(writing: Writing, changed: string[]): Promise<void> {
  const { work, catalog } = writing;
  const references = attachingReferences(catalog);
  let allowance = work.changes.length < BUSY_REQUEST ? SETTLED_AT_ONCE : 0;

  for (let refs = changed; refs.length > 0;) {
    const strays = await findStrays(writing, refs, allowance + 1);
    const due = [...new Set(strays.slice(0, allowance))];
    const earlier = work.changes.length;
    const next = new Set<string>();
    await work.preload(due);
    for (const holder of due) {
      for (const ref of await settleOne(writing, holder, references)) next.add(ref);
      await work.breathe();
    }
    for (const ref of changedFates(catalog, work.changes.slice(earlier))) next.add(ref);

    if (strays.length > allowance) {
      await leaveForLater(work, refs);
      await leaveForLater(work, [...next.difference(new Set(refs))]);
      return;
    }
    allowance -= strays.length;
    refs = [...next];
  }
}

export const onFateChanged: AfterCommand = async (command) => {
  const refs = changedFates(command.catalog, command.changes);
  // A command that settles attachments has followed its own events through.
  if (refs.length > 0 && command.subject !== BACKLOG_REF) await settleAttachments(command, refs);
};
