import { isDeepStrictEqual } from 'node:util';
import {
  type Edge,
  edgeChangesOf,
  type Field,
  isDeclared,
  pinKeyOf,
  type ResourceType,
  type Revision,
  type Store,
  type StoredRow,
} from '#catalog';
import { typeOf } from '#common';
import type { Change } from '#event-store';
import type { Membership } from '#expressions';

function valueIn(row: StoredRow | undefined, type: ResourceType, name: string): unknown {
  const field = type.field(name);
  return field && isDeclared(field) ? row?._values?.[field.key] : row?.[name];
}

function pinIn(row: StoredRow | undefined, field: Field | undefined): unknown {
  return field && isDeclared(field) ? row?._values?.[pinKeyOf(field.key)] : undefined;
}

/** Whether a resource appeared, vanished or changed its type. */
function isUpheaval({ before, after }: Revision): boolean {
  return !before || !after || before._deletedAt !== after._deletedAt || before._type !== after._type;
}

function touches(revision: Revision, type: ResourceType, name: string): boolean {
  const { before, after } = revision;
  const field = type.field(name);
  return (
    isUpheaval(revision) ||
    !isDeepStrictEqual(valueIn(before, type, name), valueIn(after, type, name)) ||
    pinIn(before, field) !== pinIn(after, field)
  );
}

/** What one command has changed, in the terms in which expressions note what they read. */
export class Touched {
  /** The resources that it brought into being. */
  readonly created: Set<string>;
  private readonly revisions: Map<string, Revision[]>;
  private readonly edges: Edge[];
  private readonly refreshed = new Map<Field | undefined, string[]>();

  constructor(stores: Store[], changes: readonly Change[]) {
    const revisions = changes.flatMap((change) => stores.flatMap((store) => store.revisionsOf(change)));
    this.revisions = Map.groupBy(revisions, ({ ref }) => typeOf(ref));
    this.created = new Set(changes.filter(({ before }) => !before).map(({ event }) => event.subject));
    this.edges = changes
      .map(edgeChangesOf)
      .flatMap((changed) => (changed ? [...changed.removed, ...changed.added] : []));
  }

  get isEmpty(): boolean {
    return this.revisions.size === 0;
  }

  /** Notes that a stored field has been worked out again for some records. */
  refresh(field: Field, refs: string[]): void {
    this.refreshed.set(field, refs);
  }

  upheavalsOf(type: ResourceType): string[] {
    return this.revisionsOf(type)
      .filter(isUpheaval)
      .map(({ ref }) => ref);
  }

  /** The resources of some types in which a field may have changed. */
  holdersOf(types: ResourceType[], name: string): string[] {
    return types.flatMap((type) => [
      ...this.revisionsOf(type)
        .filter((revision) => touches(revision, type, name))
        .map(({ ref }) => ref),
      ...(this.refreshed.get(type.field(name)) ?? []),
    ]);
  }

  /** The members that have joined or left a relation, or whose links have changed. */
  membersOf(membership: Membership): { owner: string; item: string }[] {
    if ('edges' in membership) {
      return this.edges
        .filter(({ key }) => key === membership.edges)
        .map(({ source, target }) =>
          membership.ownerIs === 'source' ? { owner: source, item: target } : { owner: target, item: source },
        );
    }
    const { holder, name } = membership.referrers;
    return this.revisionsOf(holder)
      .filter((revision) => touches(revision, holder, name))
      .flatMap(({ ref, before, after }) =>
        [before, after]
          .map((row) => valueIn(row, holder, name))
          .flatMap((owner) => (typeof owner === 'string' ? { owner, item: ref } : [])),
      );
  }

  private revisionsOf({ roots }: ResourceType): Revision[] {
    return roots.flatMap((root) => this.revisions.get(root) ?? []);
  }
}
