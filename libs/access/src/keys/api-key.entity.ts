import { TenantEntity } from '#database';
import type { RateLimit } from '../limits/rate-limit.js';

export interface ApiKey {
  id: string;
  /** SHA-256 of the key. A key has 256 random bits, so a slow hash would add nothing. */
  hash: string;
  roles: string[];
  actor: string | null;
  /** The id of the key that issued it, unless the operator did. */
  issuedBy: string | null;
  rateLimit: RateLimit | null;
  createdAt: Date;
  expiresAt: Date | null;
  revokedAt: Date | null;
}

export const ApiKeyEntity = new TenantEntity<ApiKey>({
  table: 'api_key',
  columns: {
    id: { type: 'text', primary: true },
    hash: { type: 'text' },
    roles: { type: 'json' },
    actor: { type: 'text', nullable: true },
    issuedBy: { type: 'text', nullable: true },
    rateLimit: { type: 'json', nullable: true },
    createdAt: { type: 'datetime' },
    expiresAt: { type: 'datetime', nullable: true },
    revokedAt: { type: 'datetime', nullable: true },
  },
  indexes: { api_key_by_hash: { on: ['hash', 'tenant'], unique: true } },
});
