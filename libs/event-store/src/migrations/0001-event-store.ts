import { Migration } from '@mikro-orm/migrations';

export class Migration0001EventStore extends Migration {
  override up(): void {
    this.addSql(`
      create table relata.head (
        tenant text collate "C" primary key,
        position bigint not null,
        hash text collate "C" not null,
        time timestamptz(3) not null
      );
      insert into relata.head values ('default', 0, repeat('0', 64), 'epoch');

      create table relata.event (
        tenant text collate "C" not null,
        position bigint not null,
        id text collate "C" not null,
        type text collate "C" not null,
        schema_version bigint not null,
        subject text collate "C" not null,
        version bigint not null,
        time timestamptz(3) not null,
        actor text collate "C" not null,
        via text collate "C",
        correlation_id text collate "C" not null,
        causation_id text collate "C" not null,
        traceparent text collate "C",
        data json not null,
        size bigint not null,
        hash text collate "C" not null,
        primary key (tenant, position),
        constraint event_by_stream unique (subject, tenant, version)
      );
      create index event_by_actor on relata.event (actor, tenant, position);
      create index event_by_type on relata.event (type, tenant, position);

      create table relata.snapshot (
        tenant text collate "C" not null,
        subject text collate "C" not null,
        version bigint not null,
        position bigint not null,
        state_version bigint not null,
        stream json not null,
        primary key (tenant, subject, version)
      );

      create table relata.sequence (
        tenant text collate "C" not null,
        name text collate "C" not null,
        last bigint not null,
        primary key (tenant, name)
      );

      create table relata.receipt (
        tenant text collate "C" not null,
        key text collate "C" not null,
        fingerprint text collate "C" not null,
        answer json not null,
        time timestamptz(3) not null,
        primary key (tenant, key)
      );
      create index receipt_by_time on relata.receipt (time);

      create table relata.checkpoint (
        tenant text collate "C" not null,
        subscription text collate "C" not null,
        position bigint not null,
        primary key (tenant, subscription)
      );
    `);
  }
}
