import { sql } from 'kysely';
import { type DeclaredField, declaredValue, isComputed, valueInJson } from '#catalog';
import { anyOf, type Sql } from '#database';
import type { Context, Scalar } from './value.js';

/** A declared field's stored value. One that the screen never hides is read as the indexes hold it. */
export function storedValue({ screen }: Context, row: string, field: DeclaredField): Sql {
  const isOpen = screen && !isComputed(field) && !screen.mayHide(field);
  return isOpen ? valueInJson(sql.id(row, '_unscreened'), field) : declaredValue(row, field);
}

/** The condition that the screen hides a field itself in a row, if it may. */
export function isHiddenIn({ screen }: Context, row: string, field: DeclaredField): Sql[] {
  return screen?.mayHide(field) ? [sql`${sql.lit(field.key)} = any(${sql.id(row, '_hidden')})`] : [];
}

export function nullIfAny(conditions: Sql[], value: Sql): Sql {
  return conditions.length === 0 ? value : sql`(case when (${anyOf(conditions)}) is not true then ${value} end)`;
}

/**
 * Works a value out only for a resource that the screen shows. The planner may test a caller's condition before the
 * access rule, and an overflow in it would then tell what a hidden resource holds.
 */
export function guarded(isShown: Sql | undefined, value: Scalar): Scalar {
  return isShown && !value.isSimple ? { ...value, sql: sql`(case when ${isShown} then ${value.sql} end)` } : value;
}
