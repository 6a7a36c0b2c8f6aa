import type { Allowance } from './limits/rate-limit.js';

export const ADMIN = 'admin';
/** The type of the refs that name keys. */
export const KEY_TYPE = 'key';
/** How long another process may still go by a key or a token configuration that has changed. */
export const TRUSTED_MS = 1000;

/** Whom a key or a token stands for. */
export interface Holder {
  tenant: string;
  actor: string;
  roles: string[];
  isOperator: boolean;
  /** Null for a token. */
  keyId: string | null;
  /** A request counts against each of these. */
  allowances: Allowance[];
}
