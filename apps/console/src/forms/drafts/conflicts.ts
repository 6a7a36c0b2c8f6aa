import type { Resource } from 'relata/client';
import type { Catalog, FieldInfo } from '../../shared/catalog.js';
import { changedFields, currentEntry, type Drafts, initialEntry, type RecordDraft } from './drafts.js';
import { withRecord } from './edits.js';
import { entryOf, isSameEntry, isWritable, own } from './entries.js';
import { fieldsOf } from './schema.js';

export interface Difference {
  field: FieldInfo;
  /** Whether the user changed it too, to something else. */
  isClash: boolean;
}

/** The fields that someone else has changed since a draft's record was read. */
export function differencesOf(catalog: Catalog, draft: RecordDraft, theirs: Resource): Difference[] {
  const mine = changedFields(catalog, draft);
  return fieldsOf(catalog, theirs._type).flatMap((field) => {
    const now = entryOf(field, own(theirs, field.name));
    if (!isWritable(field) || isSameEntry(field, now, initialEntry(draft, field))) return [];
    return [{ field, isClash: mine.includes(field) && !isSameEntry(field, now, currentEntry(draft, field)) }];
  });
}

/** Puts the user's changes on top of the other person's version, apart from the fields that they give up. */
export function rebased(catalog: Catalog, drafts: Drafts, theirs: Resource, givenUp: string[]): Drafts {
  const draft = drafts.records.get(theirs._ref);
  if (!draft) return drafts;
  const kept = changedFields(catalog, draft).filter(({ name }) => !givenUp.includes(name));
  return withRecord(drafts, {
    ...draft,
    type: theirs._type,
    base: theirs,
    edits: Object.fromEntries(kept.map((field) => [field.name, currentEntry(draft, field)])),
    isRestored: theirs._deletedAt !== null,
  });
}
