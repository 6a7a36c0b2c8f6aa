import type { JWTPayload } from 'jose';
import { Id, isStorableText, Problem, Ref, typeOf } from '#common';
import { ADMIN, KEY_TYPE } from '../holder.js';
import type { JwtConfiguration } from './jwt-configuration.js';

export function isText(value: unknown): value is string {
  return typeof value === 'string' && isStorableText(value);
}

export function actorOf({ sub }: JWTPayload, { actorType }: JwtConfiguration): string {
  const actor = isText(sub) ? [sub, `${actorType}/${sub}`].find((ref) => Ref.safeParse(ref).success) : undefined;
  if (!actor) throw new Problem('unauthenticated', "A token's sub must be a ref, or an id of 1 to 128 characters.");
  if (typeOf(actor) === KEY_TYPE) throw new Problem('unauthenticated', "A token's sub cannot name a key.");
  return actor;
}

/** A name may hold dots itself, as https://example.com/roles does, so the longest one that is there wins. */
function valueAt(value: unknown, path: string[]): unknown {
  if (path.length === 0) return value;
  if (typeof value !== 'object' || value === null) return undefined;
  for (let length = path.length; length > 0; length--) {
    const name = path.slice(0, length).join('.');
    if (Object.hasOwn(value, name)) return valueAt((value as Record<string, unknown>)[name], path.slice(length));
  }
  return undefined;
}

export function rolesOf(claims: JWTPayload, { rolesClaim, allowAdmin }: JwtConfiguration): string[] {
  const claim = valueAt(claims, rolesClaim.split('.'));
  const named: unknown = typeof claim === 'string' ? claim.split(' ') : claim;
  if (!Array.isArray(named)) return [];
  return [...new Set(named.filter(isText))].filter(
    (role) => Id.safeParse(role).success && (allowAdmin || role !== ADMIN),
  );
}
