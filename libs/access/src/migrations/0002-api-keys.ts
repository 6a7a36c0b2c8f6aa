import { Migration } from '@mikro-orm/migrations';

export class Migration0002ApiKeys extends Migration {
  override up(): void {
    this.addSql(`
      create table relata.api_key (
        tenant text collate "C" not null,
        id text collate "C" not null,
        hash text collate "C" not null,
        roles json not null,
        actor text collate "C",
        created_at timestamptz(3) not null,
        revoked_at timestamptz(3),
        primary key (tenant, id),
        constraint api_key_by_hash unique (hash, tenant)
      );
    `);
  }
}
