import { Migration } from '@mikro-orm/migrations';

export class Migration0005Votes extends Migration {
  override up(): void {
    this.addSql(`
      create table relata.vote (
        tenant text collate "C" not null,
        id text collate "C" not null,
        target text collate "C" not null,
        voter text collate "C" not null,
        value bigint,
        liked boolean not null,
        stars bigint,
        _version bigint not null,
        _created_at timestamptz(3) not null,
        _created_by text collate "C" not null,
        _updated_at timestamptz(3) not null,
        _updated_by text collate "C" not null,
        _created_position bigint not null,
        primary key (tenant, id)
      );
      create index vote_by_target on relata.vote (target, tenant, id);
      create index vote_by_voter on relata.vote (voter, tenant);

      create table relata.target_view (
        tenant text collate "C" not null,
        id text collate "C" not null,
        target text collate "C" not null,
        _version bigint not null,
        _created_at timestamptz(3) not null,
        _created_by text collate "C" not null,
        _updated_at timestamptz(3) not null,
        _updated_by text collate "C" not null,
        _created_position bigint not null,
        primary key (tenant, id)
      );
      create index target_view_by_target on relata.target_view (target, tenant, id);

      create table relata.tally (
        tenant text collate "C" not null,
        id text collate "C" not null,
        up bigint not null,
        down bigint not null,
        score bigint not null,
        likes bigint not null,
        ratings bigint not null,
        stars bigint not null,
        views bigint not null,
        _version bigint not null,
        _created_at timestamptz(3) not null,
        _updated_at timestamptz(3) not null,
        primary key (tenant, id)
      );
    `);
  }
}
