import { Injectable } from '@nestjs/common';
import { Database } from '#database';
import { EMPTY_LOG } from './hash-chain.js';
import { HeadEntity } from './log.entities.js';

export const DEFAULT_TENANT = 'default';

@Injectable()
export class Tenants {
  constructor(private readonly database: Database) {}

  async createIfMissing(tenant: string): Promise<void> {
    await this.database.em
      .createQueryBuilder(HeadEntity)
      .insert({ tenant, ...EMPTY_LOG })
      .onConflict('tenant')
      .ignore()
      .execute();
  }

  async names(): Promise<string[]> {
    const heads = await this.database.em.findAll(HeadEntity, { fields: ['tenant'], orderBy: { tenant: 'asc' } });
    return heads.map(({ tenant }) => tenant);
  }
}
