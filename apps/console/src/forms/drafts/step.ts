import type { Catalog, FieldInfo } from '../../shared/catalog.js';
import { currentEntry, type Draft, type Drafts, finalRefOf, type Path } from './drafts.js';
import { parseEntry } from './entries.js';

/** Where in the form something belongs: a record or a link by its key, or else a relation's panel by its path. */
export interface Place {
  key: string;
  path: Path;
}

export interface Fault extends Place {
  field?: string;
  rule?: string;
  message: string;
}

export type StepName = 'RestoreRecord' | 'Unlink' | 'DeleteRecord' | 'UpdateRecord' | 'CreateRecord' | 'Link';

/** One command of a save. */
export interface Step {
  name: StepName;
  input: Record<string, unknown>;
  place: Place;
  /** The key of the record whose version it expects. */
  subject: string;
  /** The keys of the records that it names, which must exist by then. */
  names: string[];
  /** The other steps that must come first. */
  after: Step[];
  /** Whether it may raise other records' versions too. */
  spreads?: boolean;
}

export interface Planning {
  catalog: Catalog;
  drafts: Drafts;
}

export const placeOf = ({ key, path }: Place): Place => ({ key, path });

export function refAfterSave({ catalog, drafts }: Planning, key: string): string {
  const record = drafts.records.get(key);
  return record ? finalRefOf(catalog, record) : key;
}

/** The values of some fields as a command takes them. An entry that cannot be read is null. */
export function valuesOf(planning: Planning, draft: Draft, fields: FieldInfo[]): Record<string, unknown> {
  return Object.fromEntries(
    fields.map((field) => {
      const parsed = parseEntry(field, currentEntry(draft, field));
      const value = 'value' in parsed ? parsed.value : null;
      return [field.name, field.kind === 'ref' && typeof value === 'string' ? refAfterSave(planning, value) : value];
    }),
  );
}

export const refsIn = (draft: Draft, fields: FieldInfo[]): string[] =>
  fields.filter(({ kind }) => kind === 'ref').flatMap((field) => currentEntry(draft, field));
