import { type BuiltInTypes, isProblem, type Resource } from 'relata/client';
import { partsOf } from '../../shared/addresses.js';
import { type Catalog, type FieldKind, findType, type TypeInfo } from '../../shared/catalog.js';
import type { Client } from '../../shared/client.js';
import { isTarget, refOf } from '../../shared/ref-link.js';

/** The server takes no more paths in one request. */
const MAX_INCLUDES = 32;

export type Publication = BuiltInTypes['publication'];

export interface ComparedField {
  name: string;
  kind: FieldKind;
  draft: unknown;
  published: unknown;
  isChanged: boolean;
}

export interface Review {
  publication: Publication;
  /** Absent for a target in the caller's own system. */
  draft?: Resource;
  isPublished: boolean;
  fields: ComparedField[];
}

/** What a version holds: its written fields and its own stored links, which come first among those to include. */
function membersOf({ fields, relations }: TypeInfo): { name: string; kind: FieldKind }[] {
  const links = relations.filter(
    ({ direction, kind }) => direction === 'forward' && kind !== 'ref' && kind !== 'match',
  );
  return [
    ...links.map(({ field }) => ({ name: field, kind: 'ref' as const })),
    ...fields.filter(({ compute }) => compute === undefined),
  ];
}

/** A target's own edits are no change of the record that points at it. */
function contentOf(kind: FieldKind, value: unknown): string {
  if (kind !== 'ref') return JSON.stringify(value ?? null);
  const targets = [value].flat().filter(isTarget);
  return JSON.stringify(targets.map((target) => [refOf(target), linkFieldsOf(target)]));
}

export function linkFieldsOf(target: unknown): [string, unknown][] {
  const link = (target as { _link?: object })._link ?? {};
  return Object.entries(link).filter(([name, value]) => !name.startsWith('_') && value !== null);
}

export async function loadReview(client: Client, catalog: Catalog, ref: string, signal: AbortSignal): Promise<Review> {
  const publication = (await client.get(`publication/${ref}`, {}, { signal })) as unknown as Publication;
  if (!findType(catalog, partsOf(ref)[0])) return { publication, isPublished: false, fields: [] };

  const { _type } = await client.get(ref, { deleted: 'include' }, { signal });
  const type = findType(catalog, _type);
  const members = type ? membersOf(type) : [];
  const include = members.flatMap(({ name, kind }) => (kind === 'ref' ? name : [])).slice(0, MAX_INCLUDES);
  const read = async (query: { view?: 'published'; deleted?: 'include' }): Promise<Resource> =>
    (await client.get(ref, { include, label: true, ...query }, { signal })) as unknown as Resource;
  const [draft, published] = await Promise.all([
    read({ deleted: 'include' }),
    publication.publishedVersion === null
      ? undefined
      : read({ view: 'published' }).catch((error: unknown) => {
          if (!isProblem(error, 'not-found')) throw error;
          return undefined;
        }),
  ]);
  const place = (name: string): number => Object.keys(draft).indexOf(name);
  const fields = members
    .toSorted((one, other) => place(one.name) - place(other.name))
    .map(({ name, kind }) => ({
      name,
      kind,
      draft: draft[name],
      published: published?.[name],
      isChanged: published !== undefined && contentOf(kind, draft[name]) !== contentOf(kind, published[name]),
    }));
  return { publication, draft, isPublished: published !== undefined, fields };
}
