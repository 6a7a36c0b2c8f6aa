import { Injectable, type Provider } from '@nestjs/common';
import { byUniqueName, ExtensionPoint, Extensions, idOf, Problem, typeOf } from '#common';
import { AGGREGATES, type Change, provideProjections } from '#event-store';
import { AggregateType, type FieldChanges } from './aggregate-type.js';
import type { ResourceType, StreamSource } from './resource-type.js';

const TYPES = new ExtensionPoint<ResourceType>('types');

/** Registers coded types, with their aggregates, entities and projections. */
export function provideTypes(...types: ResourceType[]): Provider[] {
  const aggregates = types.flatMap((type) =>
    type instanceof AggregateType ? [(type as AggregateType).aggregate] : [],
  );
  return [TYPES.provide(...types), AGGREGATES.provide(...aggregates), ...provideProjections(...types)];
}

@Injectable()
export class Catalog {
  readonly types: ResourceType[];
  private readonly byName: Map<string, ResourceType>;

  constructor(extensions: Extensions) {
    this.types = extensions.of(TYPES);
    this.byName = byUniqueName('type', this.types, ({ name }) => name);
  }

  require(name: string): ResourceType {
    const type = this.byName.get(name);
    if (type) return type;
    throw new Problem('not-found', `There is no type ${name}. The types are ${[...this.byName.keys()].join(', ')}.`);
  }

  /** The stream that tells whether a ref exists, if one does. */
  streamOf(ref: string): string | undefined {
    return this.byName.get(typeOf(ref))?.streamOf(idOf(ref));
  }

  /** A ref of an unknown type names something in the caller's own system, and is taken as it is. */
  async exists(ref: string, source: StreamSource): Promise<boolean> {
    const type = this.byName.get(typeOf(ref));
    return type ? type.exists(idOf(ref), source, (other) => this.exists(other, source)) : true;
  }

  changedFields(change: Change): FieldChanges {
    const type = this.byName.get(change.aggregate.type);
    return type instanceof AggregateType ? type.changedFields(change) : {};
  }
}
