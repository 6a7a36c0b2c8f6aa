import { Migration } from '@mikro-orm/migrations';

export class Migration0007Catalog extends Migration {
  override up(): void {
    this.addSql(`
      create table relata.model (
        tenant text collate "C" primary key,
        definition text collate "C" not null,
        keys json not null,
        fingerprint text collate "C" not null
      );

      -- A tenant or type that is small beside the others should get its statistics soon too.
      create table relata.record (
        tenant text collate "C" not null,
        root text collate "C" not null,
        id text collate "C" not null,
        _type text collate "C" not null,
        _version bigint not null,
        _created_at timestamptz(3) not null,
        _created_by text collate "C" not null,
        _updated_at timestamptz(3) not null,
        _updated_by text collate "C" not null,
        _deleted_at timestamptz(3),
        _values jsonb not null,
        primary key (tenant, root, id)
      ) with (autovacuum_analyze_scale_factor = 0.01);

      create table relata.link (
        tenant text collate "C" not null,
        target text collate "C" not null,
        key text collate "C" not null,
        root text collate "C" not null,
        id text collate "C" not null,
        is_current boolean not null,
        primary key (tenant, target, key, root, id)
      ) with (autovacuum_analyze_scale_factor = 0.01);
    `);
  }
}
