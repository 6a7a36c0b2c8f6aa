import { hash, randomBytes } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { v7 as uuidv7 } from 'uuid';
import { Clock } from '#common';
import { Database } from '#database';
import { DEFAULT_TENANT, Tenants } from '#event-store';
import { type ApiKey, ApiKeyEntity } from './api-key.entity.js';

export const OPERATOR_KEY = Symbol('operator key');
export const ADMIN = 'admin';
export const TENANT_NAME = '[A-Za-z0-9][A-Za-z0-9_-]{0,62}';

export interface KeyHolder {
  tenant: string;
  actor: string;
  roles: string[];
  isOperator: boolean;
}

// A key names its tenant, so finding it reads no other tenant's rows.
const KEY_FORM = new RegExp(`^relata\\.(${TENANT_NAME})\\.[\\w-]{43}$`);
const OPERATOR: KeyHolder = { tenant: DEFAULT_TENANT, actor: 'key/operator', roles: [ADMIN], isOperator: true };
/** How long another process may still accept a revoked key. */
const TRUSTED_MS = 1000;

const hashOf = (key: string): string => hash('sha256', key);

@Injectable()
export class ApiKeys {
  private readonly operatorHash: string;
  private readonly lookups = new LRUCache<string, Promise<KeyHolder | undefined>>({ max: 10_000, ttl: TRUSTED_MS });

  constructor(
    @Inject(OPERATOR_KEY) operatorKey: string,
    private readonly database: Database,
    private readonly tenants: Tenants,
    private readonly clock: Clock,
  ) {
    this.operatorHash = hashOf(operatorKey);
  }

  /** Only hashes are compared, so timing tells nothing about a key. */
  async holderOf(key: string): Promise<KeyHolder | undefined> {
    const keyHash = hashOf(key);
    if (keyHash === this.operatorHash) return OPERATOR;
    let lookup = this.lookups.get(keyHash);
    if (!lookup) {
      const tenant = KEY_FORM.exec(key)?.[1];
      if (!tenant) return undefined;
      lookup = this.find(tenant, keyHash);
      this.lookups.set(keyHash, lookup);
      lookup.catch(() => this.lookups.delete(keyHash));
    }
    return lookup;
  }

  async issue(tenant: string, grant: Pick<ApiKey, 'roles' | 'actor'>): Promise<{ id: string; key: string }> {
    const id = uuidv7();
    const key = `relata.${tenant}.${randomBytes(32).toString('base64url')}`;
    await this.tenants.createIfMissing(tenant);
    await this.database.em.insert(ApiKeyEntity, {
      ...grant,
      tenant,
      id,
      hash: hashOf(key),
      createdAt: this.clock.now(),
      revokedAt: null,
    });
    return { id, key };
  }

  /** Answers whether the key is known. Its row stays, since events name it. */
  async revoke(key: { id: string; tenant?: string }): Promise<boolean> {
    const { em } = this.database;
    const stored = await em.findOne(ApiKeyEntity, key);
    if (!stored) return false;
    const { tenant, id } = stored;
    await em.nativeUpdate(ApiKeyEntity, { tenant, id, revokedAt: null }, { revokedAt: this.clock.now() });
    this.lookups.delete(stored.hash);
    return true;
  }

  private async find(tenant: string, keyHash: string): Promise<KeyHolder | undefined> {
    const key = await this.database.em.findOne(ApiKeyEntity, { tenant, hash: keyHash, revokedAt: null });
    return key ? { tenant, actor: key.actor ?? `key/${key.id}`, roles: key.roles, isOperator: false } : undefined;
  }
}
