import type { Candidates } from '../inputs/find-targets.js';
import { changedFields, currentEntry, nameOfNew, type RecordDraft } from './drafts.js';
import { isAmong } from './schema.js';
import { type Planning, valuesOf } from './step.js';

/** The values travel in an address, so a long one goes only if the `where` names it. */
const LONG_ENTRY = 200;

/** The parameters that keep the targets for which a `where` holds, given what the owner's inputs hold now. */
export function candidatesOf(
  planning: Planning,
  owner: RecordDraft,
  name: string,
  where?: string,
): Candidates | undefined {
  if (where === undefined) return undefined;
  const fields = changedFields(planning.catalog, owner).filter(
    (field) => currentEntry(owner, field).length < LONG_ENTRY || where.includes(field.name),
  );
  const ownerFields = JSON.stringify(valuesOf(planning, owner, fields));
  return { candidatesFor: `${owner.type}.${name}`, owner: owner.key, ownerFields };
}

/** The form's new records that are of one of some types. */
export function unsavedAmong(
  { catalog, drafts }: Planning,
  types: string[] | null | undefined,
): { _ref: string; _label: string }[] {
  return [...drafts.records.values()]
    .filter(({ base, type }) => !base && isAmong(catalog, type, types))
    .map((record) => ({ _ref: record.key, _label: nameOfNew(catalog, record) }));
}
