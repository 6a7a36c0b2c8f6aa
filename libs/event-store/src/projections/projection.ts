import type { EntitySchema } from '@mikro-orm/core';
import type { Provider } from '@nestjs/common';
import { ExtensionPoint } from '#common';
import { ENTITIES, type RowBuffer, type Session } from '#database';
import type { Aggregate } from '../aggregates/aggregate.js';
import type { Change } from '../aggregates/stream-state.js';

/** Keeps read models in the transaction that appends the events. It sees nothing but them, so it can be rebuilt. */
export interface Projection {
  /** The entities that it writes. A rebuild empties them. */
  entities: EntitySchema[];
  project(change: Change, rows: RowBuffer): void;
}

export const PROJECTIONS = new ExtensionPoint<Projection>('projections');

/** A table that commands keep through SQL over the read models. A rebuild ends with each provider that extends this. */
export abstract class Derivation {
  /** Keeps other writers of its table out, before a rebuild empties anything. */
  hold?(session: Session, tenant: string): Promise<unknown>;

  abstract refill(session: Session, tenant: string): Promise<void>;
}

export function provideProjections(...projections: Projection[]): Provider[] {
  return [PROJECTIONS.provide(...projections), ENTITIES.provide(...projections.flatMap(({ entities }) => entities))];
}

export function isChangeOf<State>(aggregate: Aggregate<State>, change: Change): change is Change<State> {
  return change.aggregate === aggregate;
}
