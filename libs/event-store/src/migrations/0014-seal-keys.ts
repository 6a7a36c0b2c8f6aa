import { Migration } from '@mikro-orm/migrations';

export class Migration0014SealKeys extends Migration {
  override up(): void {
    this.addSql(`
      create table relata.seal_key (
        tenant text collate "C" not null,
        subject text collate "C" not null,
        key text collate "C" not null,
        since bigint not null,
        primary key (tenant, subject)
      );
    `);
  }
}
