import { Migration } from '@mikro-orm/migrations';

export class Migration0010PublishedVersions extends Migration {
  override up(): void {
    this.addSql(`
      create index record_by_time on relata.record (tenant, root, _created_at, _created_position) where _version > 0;
      create index record_by_creator on relata.record (_created_by, tenant, root, _created_at, _created_position)
        where _version > 0;

      create table relata.published_span (
        tenant text collate "C" not null,
        root text collate "C" not null,
        id text collate "C" not null,
        until bigint not null,
        position bigint not null,
        primary key (tenant, root, id, until)
      );

      create table relata.published_record (
        like relata.record,
        primary key (tenant, root, id)
      ) with (autovacuum_analyze_scale_factor = 0.01);
      create index published_record_by_time on relata.published_record (tenant, root, _created_at, _created_position)
        where _version > 0;
      create index published_record_by_creator
        on relata.published_record (_created_by, tenant, root, _created_at, _created_position) where _version > 0;
    `);
  }
}
