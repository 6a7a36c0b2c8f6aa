import { TenantEntity } from '#database';

export interface ApiKey {
  id: string;
  /** SHA-256 of the key. A key has 256 random bits, so a slow hash would add nothing. */
  hash: string;
  roles: string[];
  actor: string | null;
  createdAt: Date;
  revokedAt: Date | null;
}

export const ApiKeyEntity = new TenantEntity<ApiKey>({
  table: 'api_key',
  columns: {
    id: { type: 'text', primary: true },
    hash: { type: 'text' },
    roles: { type: 'json' },
    actor: { type: 'text', nullable: true },
    createdAt: { type: 'datetime' },
    revokedAt: { type: 'datetime', nullable: true },
  },
  indexes: { api_key_by_hash: { on: ['hash', 'tenant'], unique: true } },
});
