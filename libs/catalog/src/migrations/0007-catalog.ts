import { Migration } from '@mikro-orm/migrations';

export class Migration0007Catalog extends Migration {
  override up(): void {
    this.addSql(`
      create table relata.model (
        tenant text collate "C" primary key,
        definition text collate "C" not null,
        keys json not null,
        retired json not null,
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
        _created_position bigint not null,
        _deleted_at timestamptz(3),
        _values jsonb not null,
        _computed jsonb not null,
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

      create table relata.past (
        tenant text collate "C" not null,
        root text collate "C" not null,
        id text collate "C" not null,
        until bigint not null,
        row json,
        primary key (tenant, root, id, until)
      );

      create table relata.edge (
        tenant text collate "C" not null,
        source text collate "C" not null,
        key text collate "C" not null,
        until bigint not null,
        target text collate "C" not null,
        start text collate "C" not null,
        "end" text collate "C",
        rank numeric,
        "values" jsonb not null,
        created_at text collate "C" not null,
        created_by text collate "C" not null,
        since bigint not null,
        primary key (tenant, source, key, until, target, start)
      ) with (autovacuum_analyze_scale_factor = 0.01);
      create index edge_by_target on relata.edge (target, key, until, tenant, source);
      create index edge_by_rank on relata.edge (source, key, tenant, rank) where until = 0 and rank is not null;
      create index edge_by_values on relata.edge using gin ("values") where until = 0 and "values" <> '{}'::jsonb;
    `);
  }
}
