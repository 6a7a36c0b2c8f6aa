import { sql } from 'kysely';
import type { Sql } from '#database';
import type { DeclaredField } from './field.js';
import type { ResourceType } from './resource-type.js';
import type { RowKey } from './stores/past.js';
import type { Store } from './stores/store.js';

/** What one member may read. */
export interface Screen {
  /**
   * A table of some types of one store, without the rows and values that are hidden. Its rows also have `_is_visible`.
   * Those with `_values` have the hidden keys in `_hidden`, and all values in `_unscreened`. `isFenced` says
   * that no caller's condition can be pushed into it.
   */
  over(table: Sql, types: ResourceType[], isFenced: boolean, isPast: boolean): Sql;
  showsAny(type: ResourceType): boolean;
  showsAll(type: ResourceType): boolean;
  mayHide(field: DeclaredField): boolean;
}

/** What a statement sees of a tenant: how it is or how it was at a position, with drafts or without. */
export interface Moment {
  tenant: Sql;
  position?: Sql;
  /** Whether types with `publishing` show their published versions. */
  isPublished?: boolean;
  /** Unset for an admin, and for the rules themselves. */
  screen?: Screen;
}

/** Names have passed the model's schema. As literals, they let the planner match partial and expression indexes. */
export function oneOf(value: Sql, names: string[]): Sql {
  return names.length === 0
    ? sql`false`
    : sql`${value} in (${sql.join([...new Set(names)].map((name) => sql.lit(name)))})`;
}

export const rootIn = (ref: Sql): Sql => sql`split_part(${ref}, '/', 1)`;
export const idIn = (ref: Sql): Sql => sql`substr(${ref}, strpos(${ref}, '/') + 1)`;

export function keyIn(tenant: Sql, ref: Sql): RowKey {
  return { tenant, root: rootIn(ref), id: idIn(ref) };
}

/** The condition that a row of a store has a key. */
export function hasKey(row: string, { entity, name }: Store, { tenant, root, id }: RowKey): Sql {
  const ownRoot = 'root' in entity.columns ? sql.id(row, 'root') : sql.lit(name);
  return sql`${sql.id(row, 'tenant')} = ${tenant} and ${ownRoot} = ${root} and ${sql.id(row, 'id')} = ${id}`;
}
