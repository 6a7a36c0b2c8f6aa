import { Migration } from '@mikro-orm/migrations';

export class Migration0016Privacy extends Migration {
  override up(): void {
    this.addSql(`
      create table relata.audience (
        tenant text collate "C" not null,
        id text collate "C" not null,
        owner text collate "C" not null,
        members json not null,
        _version bigint not null,
        _created_at timestamptz(3) not null,
        _created_by text collate "C" not null,
        _updated_at timestamptz(3) not null,
        _updated_by text collate "C" not null,
        _created_position bigint not null,
        primary key (tenant, id)
      );
      create index audience_by_owner on relata.audience (owner, tenant, id);

      create table relata.field_visibility (
        tenant text collate "C" not null,
        id text collate "C" not null,
        target text collate "C" not null,
        field text collate "C" not null,
        key text collate "C" not null,
        visibility text collate "C" not null,
        audiences json not null,
        _version bigint not null,
        _created_at timestamptz(3) not null,
        _created_by text collate "C" not null,
        _updated_at timestamptz(3) not null,
        _updated_by text collate "C" not null,
        _created_position bigint not null,
        primary key (tenant, id)
      );
      create index field_visibility_by_target on relata.field_visibility (target, tenant);

      create table relata.restricted_field (
        tenant text collate "C" not null,
        root text collate "C" not null,
        key text collate "C" not null,
        since timestamptz(3) not null,
        primary key (tenant, root, key)
      );
    `);
  }
}
