import type { Resource } from 'relata/client';
import type { Catalog } from '../../shared/catalog.js';
import { type Drafts, type LinkDraft, newId, orderKeyOf, type Path, type RecordDraft, storedDraft } from './drafts.js';
import { own } from './entries.js';
import { arranged } from './moves.js';
import { declarationOf, isAmong, isSymmetric, type NamedRelation } from './schema.js';
import type { Planning } from './step.js';

/** One relation of one record, at one place in the form. */
export interface Side {
  owner: RecordDraft;
  relation: NamedRelation;
  path: Path;
}

/** A row of a relation. Its drafts join the form's only once they are edited. */
export interface Member {
  key: string;
  record: RecordDraft;
  /** Unset for a child, which is joined by its own ref, and for a match. */
  link?: LinkDraft;
  isAdded?: boolean;
  /** Whether the save takes it out of the relation. */
  isLeaving: boolean;
}

/** A link has the same key from both of its ends. A pair of records may have several periods. */
export function linkOf(catalog: Catalog, side: Side, other: RecordDraft, base?: LinkDraft['base']): LinkDraft {
  const relation = declarationOf(catalog, side.relation);
  const [source, target] = side.relation.direction === 'forward' ? [side.owner, other] : [other, side.owner];
  const symmetric = isSymmetric(catalog, source.type, relation);
  const ends = symmetric ? [source.key, target.key].sort() : [source.key, target.key];
  const isPeriod = relation.kind === 'period';
  const key = JSON.stringify([relation.field, ...ends, isPeriod ? (base?.start ?? newId()) : null]);
  const edits: LinkDraft['edits'] = isPeriod && !base ? { start: new Date().toISOString().slice(0, 10) } : {};
  return {
    key,
    relation,
    source: source.key,
    target: target.key,
    isSymmetric: symmetric,
    base,
    edits,
    path: side.path,
  };
}

const draftOf = ({ records }: Drafts, item: Resource, { path }: Side): RecordDraft =>
  records.get(item._ref) ?? storedDraft(item, path);

function children({ catalog, drafts }: Planning, side: Side, loaded: Resource[]): Member[] {
  const { owner, relation } = side;
  const parentOf = ({ edits }: RecordDraft): unknown => own(edits, relation.field);
  const stored = loaded.map((item) => {
    const record = draftOf(drafts, item, side);
    return {
      key: record.key,
      record,
      isLeaving: record.isRemoved === true || (parentOf(record) ?? owner.key) !== owner.key,
    };
  });
  const added = [...drafts.records.values()]
    .filter((record) => parentOf(record) === owner.key && isAmong(catalog, record.type, relation.to))
    .filter((record) => !stored.some(({ key }) => key === record.key))
    .map((record) => ({ key: record.key, record, isAdded: true, isLeaving: record.isRemoved === true }));
  return [...stored, ...added];
}

function farEndOf(link: LinkDraft, { owner, relation }: Side): string | undefined {
  if (link.relation.field !== relation.field) return undefined;
  const isForward = relation.direction === 'forward';
  if (isForward && link.source === owner.key) return link.target;
  return (!isForward || link.isSymmetric) && link.target === owner.key ? link.source : undefined;
}

function linked({ catalog, drafts }: Planning, side: Side, loaded: Resource[]): Member[] {
  const memberOf = (record: RecordDraft, link: LinkDraft): Member => ({
    key: link.key,
    record,
    link,
    isAdded: !link.base,
    isLeaving: link.isRemoved === true || record.isRemoved === true,
  });
  const stored = loaded.map((item) => {
    const record = draftOf(drafts, item, side);
    const link = linkOf(catalog, side, record, (item._link ?? {}) as LinkDraft['base']);
    return memberOf(record, drafts.links.get(link.key) ?? link);
  });
  const added = [...drafts.links.values()].flatMap((link) => {
    const record = drafts.records.get(farEndOf(link, side) ?? '');
    const isAdded = record && !link.base && !stored.some(({ key }) => key === link.key);
    return isAdded && isAmong(catalog, record.type, side.relation.to) ? [memberOf(record, link)] : [];
  });
  const order = side.relation.direction === 'forward' && drafts.orders.get(orderKeyOf(side.owner.key, side.relation));
  if (!order) return [...stored, ...added];
  const targetsOf = (members: Member[]): string[] => members.map(({ record }) => record.key);
  const byTarget = new Map([...stored, ...added].map((member) => [member.record.key, member]));
  return arranged(targetsOf(stored), targetsOf(added), order.wanted).flatMap((target) => byTarget.get(target) ?? []);
}

/** The members that were loaded, as the form's drafts change them. */
export function membersOf(planning: Planning, side: Side, loaded: Resource[]): Member[] {
  if (side.relation.kind === 'ref') return children(planning, side, loaded);
  if (side.relation.kind !== 'match') return linked(planning, side, loaded);
  return loaded.map((item) => ({ key: item._ref, record: draftOf(planning.drafts, item, side), isLeaving: false }));
}
