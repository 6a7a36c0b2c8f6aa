import { Migration } from '@mikro-orm/migrations';

export class Migration0006AuditLogs extends Migration {
  override up(): void {
    this.addSql(`
      create table relata.audit_log (
        tenant text collate "C" not null,
        id text collate "C" not null,
        entries bigint not null,
        sealed boolean not null,
        _version bigint not null,
        _created_at timestamptz(3) not null,
        _created_by text collate "C" not null,
        _updated_at timestamptz(3) not null,
        _updated_by text collate "C" not null,
        _created_position bigint not null,
        primary key (tenant, id)
      );

      create table relata.recorded_entry (
        tenant text collate "C" not null,
        position bigint not null,
        actor text collate "C" not null,
        action text collate "C" not null,
        subject text collate "C" not null,
        primary key (tenant, position)
      );
      create index recorded_entry_by_action on relata.recorded_entry (action, tenant, position);
      create index recorded_entry_by_subject on relata.recorded_entry (subject, tenant, position);
    `);
  }
}
