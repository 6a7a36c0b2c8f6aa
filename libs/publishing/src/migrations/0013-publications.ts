import { Migration } from '@mikro-orm/migrations';

export class Migration0013Publications extends Migration {
  override up(): void {
    this.addSql(`
      create table relata.publication (
        tenant text collate "C" not null,
        id text collate "C" not null,
        target text collate "C" not null,
        status text collate "C" not null,
        approvers json not null,
        approved_by json not null,
        next_approver text collate "C",
        note text collate "C",
        published_version bigint,
        published_at timestamptz(3),
        _version bigint not null,
        _created_at timestamptz(3) not null,
        _created_by text collate "C" not null,
        _updated_at timestamptz(3) not null,
        _updated_by text collate "C" not null,
        _created_position bigint not null,
        _deleted_at timestamptz(3),
        _hidden_with text collate "C",
        primary key (tenant, id)
      );
      create index publication_by_target on relata.publication (target, tenant);
      create index publication_by_status on relata.publication (status, tenant, id);
      create index publication_by_approver on relata.publication (next_approver, tenant, id)
        where next_approver is not null;
      create index publication_by_hider on relata.publication (_hidden_with, tenant)
        where _hidden_with is not null;
    `);
  }
}
