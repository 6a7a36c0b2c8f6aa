import { Migration } from '@mikro-orm/migrations';

export class Migration0008UniqueKeys extends Migration {
  override up(): void {
    this.addSql(`
      create table relata.unique_key (
        tenant text collate "C" not null,
        rule text collate "C" not null,
        hash text collate "C" not null,
        ref text collate "C" not null,
        primary key (tenant, rule, hash)
      );
      create index unique_key_by_ref on relata.unique_key (ref, tenant);
    `);
  }
}
