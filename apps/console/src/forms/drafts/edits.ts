import { type Catalog, type FieldInfo, findType, type RelationInfo } from '../../shared/catalog.js';
import {
  currentEntry,
  type Draft,
  type Drafts,
  fieldsOfDraft,
  type LinkDraft,
  type OrderDraft,
  orderKeyOf,
  type RecordDraft,
} from './drafts.js';
import { type Entry, optionsOf } from './entries.js';

export const withRecord = (drafts: Drafts, record: RecordDraft): Drafts => ({
  ...drafts,
  records: new Map(drafts.records).set(record.key, record),
});

/** Remembers a record's version, unless it has a draft already. */
export const withKnown = (drafts: Drafts, record: RecordDraft): Drafts =>
  drafts.records.has(record.key) ? drafts : withRecord(drafts, record);

export const withLink = (drafts: Drafts, link: LinkDraft): Drafts => ({
  ...drafts,
  links: new Map(drafts.links).set(link.key, link),
});

export const withOrder = (drafts: Drafts, order: OrderDraft): Drafts => ({
  ...drafts,
  orders: new Map(drafts.orders).set(orderKeyOf(order.source, order.relation), order),
});

const kept = <Item>(items: ReadonlyMap<string, Item>, isKept: (item: Item) => boolean): Map<string, Item> =>
  new Map([...items].filter(([, item]) => isKept(item)));

/** A link that was never saved leaves no trace. */
export const withoutLink = (drafts: Drafts, link: LinkDraft): Drafts =>
  link.base
    ? withLink(drafts, { ...link, isRemoved: true })
    : { ...drafts, links: kept(drafts.links, ({ key }) => key !== link.key) };

/** Sets a field, and empties the choices that its new value no longer allows. */
export function withEntry<One extends Draft>(catalog: Catalog, draft: One, field: FieldInfo, entry: Entry): One {
  let edited = { ...draft, edits: { ...draft.edits, [field.name]: entry } };
  for (const dependent of fieldsOfDraft(catalog, draft).filter(({ by }) => by === field.name)) {
    const chosen = [currentEntry(edited, dependent)].flat().filter((option) => option !== '');
    const allowed = chosen.filter((option) => optionsOf(dependent, entry).includes(option));
    if (allowed.length < chosen.length)
      edited = withEntry(catalog, edited, dependent, dependent.multiple ? allowed : '');
  }
  return edited;
}

function withoutRefsTo<One extends Draft>(items: ReadonlyMap<string, One>, key: string): Map<string, One> {
  const cleared = (item: One): One => ({
    ...item,
    edits: Object.fromEntries(Object.entries(item.edits).filter(([, entry]) => entry !== key)),
  });
  return new Map([...items].map(([own, item]) => [own, cleared(item)]));
}

/** Forgets a draft, with the unsaved links and refs to it. */
export function withoutRecord(drafts: Drafts, key: string): Drafts {
  const records = kept(drafts.records, (record) => record.key !== key);
  const links = kept(drafts.links, ({ source, target }) => source !== key && target !== key);
  return {
    ...drafts,
    records: withoutRefsTo(records, key),
    links: withoutRefsTo(links, key),
    orders: kept(drafts.orders, ({ source }) => source !== key),
  };
}

function isStray({ records, links }: Drafts, record: RecordDraft): boolean {
  if (record.base || record.parent === undefined) return false;
  const parent = records.get(record.parent);
  if (!parent) return true;
  const refers = (from: RecordDraft, to: RecordDraft): boolean => Object.values(from.edits).includes(to.key);
  const joins = ({ source, target }: LinkDraft): boolean =>
    [record.key, parent.key].every((key) => key === source || key === target);
  return !refers(record, parent) && !refers(parent, record) && ![...links.values()].some(joins);
}

/** Drops the new records that the form no longer shows. */
export function withoutStrays(drafts: Drafts): Drafts {
  const stray = [...drafts.records.values()].find((record) => isStray(drafts, record));
  return stray ? withoutStrays(withoutRecord(drafts, stray.key)) : drafts;
}

/** Changes a new record's type. It keeps what was typed, and loses the links and children that the type cannot have. */
export function withType(catalog: Catalog, drafts: Drafts, record: RecordDraft, type: string): Drafts {
  const has = (name: string, direction: RelationInfo['direction']): boolean =>
    findType(catalog, type)?.relations.some((one) => one.field === name && one.direction === direction) ?? false;
  const suits = ({ source, relation }: LinkDraft | OrderDraft): boolean =>
    source !== record.key || has(relation.field, 'forward');
  const isLostChild = ({ parent, edits }: RecordDraft): boolean =>
    parent === record.key && Object.entries(edits).some(([name, entry]) => entry === parent && !has(name, 'reverse'));
  const changed = { ...drafts, links: kept(drafts.links, suits), orders: kept(drafts.orders, suits) };
  return [...drafts.records.values()]
    .filter(isLostChild)
    .reduce((rest, { key }) => withoutRecord(rest, key), withRecord(changed, { ...record, type }));
}
