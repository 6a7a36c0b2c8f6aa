import { Migration } from '@mikro-orm/migrations';

export class Migration0009ParkedEvents extends Migration {
  override up(): void {
    this.addSql(`
      alter table relata.checkpoint add column failures bigint;

      create table relata.parked_event (
        tenant text collate "C" not null,
        subscription text collate "C" not null,
        position bigint not null,
        error text collate "C" not null,
        attempts bigint not null,
        parked_at timestamptz(3) not null,
        is_replay_waiting boolean not null,
        primary key (tenant, subscription, position)
      );
      create index parked_event_to_replay on relata.parked_event (subscription, tenant, position)
        where is_replay_waiting;
    `);
  }
}
