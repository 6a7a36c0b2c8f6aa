import type { Resource } from 'relata/client';
import type { Catalog, FieldInfo, RelationInfo } from '../../shared/catalog.js';
import { nounOf } from '../../shared/words.js';
import { type Entries, type Entry, entryOf, isSameEntry, isWritable, own } from './entries.js';
import { fieldsOf, linkFieldsOf, rootOf } from './schema.js';

/** The panels that lead to something in the form, from the outermost. */
export type Path = readonly string[];

interface Edited {
  /** A record's ref, which is provisional for a new one, or a link's key. */
  key: string;
  /** The values that were read. Unset for what is new. */
  base?: Readonly<Record<string, unknown>>;
  edits: Entries;
  /** Where it was last edited, and so where a refusal is shown. */
  path: Path;
  isRemoved?: boolean;
}

export interface RecordDraft extends Edited {
  type: string;
  base?: Resource;
  /** Of a new record: the id that the user chose. */
  id?: string;
  /** Of a new record: the one in whose form it was added. It is dropped once nothing joins the two. */
  parent?: string;
  /** Someone else deleted it meanwhile, and the user wants it back. */
  isRestored?: boolean;
}

export interface LinkDraft extends Edited {
  /** As the source's type declares it. */
  relation: RelationInfo;
  source: string;
  target: string;
  isSymmetric: boolean;
  /** How many of the source's links are known to be above the relation's `min`. */
  spare?: number;
}

/** The targets of an ordered relation that were loaded when the user moved one. */
export interface OrderDraft {
  relation: RelationInfo;
  source: string;
  stored: string[];
  wanted: string[];
  /** Whether more follow that were not loaded. */
  isPartial: boolean;
  path: Path;
}

/** All that one form would change. It is flat, so a record has one draft however often it is shown. */
export interface Drafts {
  root: string;
  records: ReadonlyMap<string, RecordDraft>;
  links: ReadonlyMap<string, LinkDraft>;
  orders: ReadonlyMap<string, OrderDraft>;
}

export type Draft = RecordDraft | LinkDraft;

export const draftsOf = (root: RecordDraft): Drafts => ({
  root: root.key,
  records: new Map([[root.key, root]]),
  links: new Map(),
  orders: new Map(),
});

export const storedDraft = (base: Resource, path: Path): RecordDraft => ({
  key: base._ref,
  type: base._type,
  base,
  edits: {},
  path,
});

/** A UUIDv7, as the server would choose, so that lists stay in the order of creation. */
export function newId(): string {
  const random = crypto.getRandomValues(new Uint8Array(19));
  const digits = Array.from(random, (byte, index) => (index === 3 ? 8 + (byte % 4) : byte % 16).toString(16));
  const hex = `${Date.now().toString(16).padStart(12, '0')}7${digits.join('')}`;
  return hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

export const newDraft = (catalog: Catalog, type: string, path: Path = [], parent?: string): RecordDraft => ({
  key: `${rootOf(catalog, type)}/${newId()}`,
  type,
  edits: {},
  path,
  parent,
});

/** The ref that a record has after the save. */
export function finalRefOf(catalog: Catalog, { key, base, type, id = '' }: RecordDraft): string {
  return base ? key : `${rootOf(catalog, type)}/${id === '' ? key.slice(key.indexOf('/') + 1) : id}`;
}

export const orderKeyOf = (source: string, { field }: RelationInfo): string => JSON.stringify([source, field]);

export const fieldsOfDraft = (catalog: Catalog, draft: Draft): FieldInfo[] =>
  'type' in draft ? fieldsOf(catalog, draft.type) : linkFieldsOf(draft.relation);

/** What a field held before any edit. A ref's default may be a lookup or a bare id, so the server fills that in. */
export function initialEntry({ base }: Draft, field: FieldInfo): Entry {
  if (base) return entryOf(field, own(base, field.name));
  return entryOf(field, field.kind === 'ref' ? null : field.default);
}

export const currentEntry = (draft: Draft, field: FieldInfo): Entry =>
  own(draft.edits, field.name) ?? initialEntry(draft, field);

export const changedFields = (catalog: Catalog, draft: Draft): FieldInfo[] =>
  fieldsOfDraft(catalog, draft).filter(
    (field) => isWritable(field) && !isSameEntry(field, currentEntry(draft, field), initialEntry(draft, field)),
  );

/** A new record has no label from the server yet. */
export function nameOfNew(catalog: Catalog, draft: RecordDraft): string {
  const text = fieldsOf(catalog, draft.type).find((field) => field.kind === 'text' && isWritable(field));
  return String(text ? currentEntry(draft, text) : '').trim() || `New ${nounOf(draft.type)}`;
}
