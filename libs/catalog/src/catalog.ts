import { isDeepStrictEqual } from 'node:util';
import { idOf, Problem, Ref, suggest, typeOf } from '#common';
import type { Aggregate, Change, StreamState } from '#event-store';
import { MODEL_REF, type StoredModel } from './model/model.js';
import type { ModelSpec } from './model/model-schema.js';
import { recordStore } from './records/record-store.js';
import type { Edge, LinkChange } from './relations/edge.js';
import {
  presentLink,
  type Reference,
  type RelationDefinition,
  type Resource,
  type ResourceType,
} from './resource-type.js';
import type { Row, Store } from './stores/store.js';

/** A tenant's streams at one moment. */
export interface StreamSource {
  read(subject: string): Promise<StreamState | undefined>;
}

/** A resource that exists or is deleted, with its own type. */
export interface Located {
  type: ResourceType;
  row: Row;
}

export type FieldChanges = Record<string, { from: unknown; to: unknown }>;

/** Every type of one model, coded and declared. It holds nothing of a tenant, so tenants with one model share it. */
export class Catalog {
  readonly types: ResourceType[];
  readonly stores: Store[];
  readonly hasPublishing: boolean;

  constructor(
    private readonly byName: Map<string, ResourceType>,
    readonly references: Reference[],
    readonly relations: RelationDefinition[],
    readonly model: ModelSpec,
    readonly stored: StoredModel,
  ) {
    this.types = [...byName.values()];
    this.stores = [...new Set(this.types.map(({ store }) => store))];
    this.hasPublishing = this.types.some(({ isPublishing }) => isPublishing);
  }

  find(name: string): ResourceType | undefined {
    return this.byName.get(name);
  }

  require(name: string): ResourceType {
    const type = this.byName.get(name);
    if (!type) throw new Problem('not-found', `There is no type ${name}${suggest(name, this.byName.keys()) || '.'}`);
    return type;
  }

  storeOf({ isFallback, type }: Aggregate): Store | undefined {
    return isFallback ? recordStore : this.find(type)?.store;
  }

  /** The ref fields that may name a record of this type, or of any that it could be converted from. */
  referencesTo({ root, name }: ResourceType): Reference[] {
    const { family } = this.require(root ?? name);
    return this.references.filter(({ field }) => family.some((type) => type.fits(field)));
  }

  /** The type behind a path that every resource has, such as `_tally`. */
  describedBy(member: string): ResourceType | undefined {
    const type = member.startsWith('_') ? this.find(member.slice(1)) : undefined;
    return type?.store.blank ? type : undefined;
  }

  /** The refs that a name may stand for: a subtype's stands for its root's, and an abstract type's for several. */
  candidatesFor(ref: string): string[] {
    return this.find(typeOf(ref))?.roots.map((root) => `${root}/${idOf(ref)}`) ?? [];
  }

  /** The streams that `locate` reads. */
  streamsOf(ref: string): string[] {
    const store = this.find(typeOf(ref))?.store;
    return store ? this.candidatesFor(ref).flatMap((candidate) => store.streamOf(candidate) ?? []) : [];
  }

  /** Finds a resource by any of its types' names, from its stream. */
  async locate(ref: string, source: StreamSource): Promise<Located | undefined> {
    const named = this.find(typeOf(ref));
    if (!named) return undefined;
    const { store } = named;
    if (store.blank) {
      const described = await this.describable(idOf(ref), source);
      return described === undefined ? undefined : { type: named, row: store.blank(described) };
    }

    const found: Located[] = [];
    for (const candidate of this.candidatesFor(ref)) {
      const stream = await source.read(store.streamOf(candidate) ?? candidate);
      const row = stream && store.rowIn(candidate, stream);
      const type = row && this.find(row._type);
      if (row && type?.isA(named.name)) found.push({ type, row });
    }
    if (found.length < 2) return found[0];
    throw Problem.invalid('', `${ref} could be ${found.map(({ row }) => row._ref).join(' or ')}; name one of those`);
  }

  /** A record's ref has its root type, whichever of its types the caller named. */
  async storedRef(ref: string, source: StreamSource): Promise<string> {
    if (!this.find(typeOf(ref))?.isDeclared) return ref;
    const [first = ref, second] = this.candidatesFor(ref);
    return second === undefined ? first : ((await this.locate(ref, source))?.row._ref ?? ref);
  }

  /** A row as the API shows it. Its type is gone if the model has dropped it. */
  present(row: Row): Resource | undefined {
    return this.find(row._type)?.present(row);
  }

  /** What an event changed in its subject, by the names that the fields have now. */
  changedFields({ aggregate, event, before, after }: Change): FieldChanges {
    const { subject, type, data } = event;
    if (type === 'RecordLinked' || type === 'RecordUnlinked') return this.changedLink(type, data as LinkChange);
    const store = this.storeOf(aggregate);
    const [from = {}, to = {}] = [before, after].map((stream): Record<string, unknown> | undefined => {
      if (stream && subject === MODEL_REF)
        return { model: JSON.parse((stream.state as StoredModel).definition) as unknown };
      const row = stream && store?.rowIn(subject, stream);
      return row && this.present(row);
    });
    const isShown = (name: string): boolean =>
      name === '_deletedAt' || (name === '_type' ? before !== undefined : name !== 'id' && !name.startsWith('_'));
    const valueIn = (side: Record<string, unknown>, name: string): unknown =>
      Object.hasOwn(side, name) ? side[name] : null;
    return Object.fromEntries(
      Object.keys({ ...from, ...to })
        .filter(isShown)
        .map((name) => [name, { from: valueIn(from, name), to: valueIn(to, name) }] as const)
        .filter(([, change]) => !isDeepStrictEqual(change.from, change.to)),
    );
  }

  /** A link shows as its target's ref, with its data in `_link`. */
  private changedLink(type: string, { relation, to, removed, added }: LinkChange): FieldChanges {
    const shown = (edge: Edge | undefined, isThere: boolean): unknown => {
      const definition = this.relations.find(({ key }) => key === edge?.key);
      if (edge && definition && definition.spec.kind !== 'group')
        return { _ref: to, _link: presentLink(definition, edge) };
      return isThere ? { _ref: to } : null;
    };
    return {
      [relation]: { from: shown(removed[0], type === 'RecordUnlinked'), to: shown(added[0], type === 'RecordLinked') },
    };
  }

  private async describable(ref: string, source: StreamSource): Promise<string | undefined> {
    if (!Ref.safeParse(ref).success) return undefined;
    return this.find(typeOf(ref)) ? (await this.locate(ref, source))?.row._ref : ref;
  }
}
