import { Migration } from '@mikro-orm/migrations';

export class Migration0012Social extends Migration {
  override up(): void {
    this.addSql(`
      create table relata.follow (
        tenant text collate "C" not null,
        id text collate "C" not null,
        follower text collate "C" not null,
        target text collate "C" not null,
        mutual boolean not null,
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
      create index follow_by_follower on relata.follow (follower, tenant, id);
      create index follow_by_target on relata.follow (target, tenant, id);
      create index follow_by_hider on relata.follow (_hidden_with, tenant)
        where _hidden_with is not null;

      create table relata.follow_block (
        tenant text collate "C" not null,
        id text collate "C" not null,
        blocker text collate "C" not null,
        target text collate "C" not null,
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
      create index follow_block_by_blocker on relata.follow_block (blocker, tenant, id);
      create index follow_block_by_target on relata.follow_block (target, tenant, id);
      create index follow_block_by_hider on relata.follow_block (_hidden_with, tenant)
        where _hidden_with is not null;

      create table relata.follow_tally (
        tenant text collate "C" not null,
        id text collate "C" not null,
        followers bigint not null,
        following bigint not null,
        friends bigint not null,
        _version bigint not null,
        _created_at timestamptz(3) not null,
        _updated_at timestamptz(3) not null,
        primary key (tenant, id)
      );

      create table relata.comment (
        tenant text collate "C" not null,
        id text collate "C" not null,
        target text collate "C" not null,
        parent text collate "C",
        depth bigint not null,
        author text collate "C" not null,
        text text collate "C",
        mentions json not null,
        keeps_place boolean not null,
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
      create index comment_by_target on relata.comment (target, tenant, id);
      create index comment_thread_starts on relata.comment (target, tenant, _created_position)
        where parent is null;
      create index comment_by_parent on relata.comment (parent, tenant, _created_position)
        where parent is not null;
      create index comment_by_author on relata.comment (author, tenant, _created_at, _created_position);
      create index comment_by_time on relata.comment (tenant, _created_at, _created_position)
        where _version > 0;
      create index comment_by_hider on relata.comment (_hidden_with, tenant)
        where _hidden_with is not null;

      create table relata.notification (
        tenant text collate "C" not null,
        id text collate "C" not null,
        recipient text collate "C" not null,
        sender text collate "C" not null,
        reason text collate "C" not null,
        subject text collate "C" not null,
        read boolean not null,
        _version bigint not null,
        _created_at timestamptz(3) not null,
        _created_by text collate "C" not null,
        _updated_at timestamptz(3) not null,
        _updated_by text collate "C" not null,
        _created_position bigint not null,
        _read_position bigint,
        primary key (tenant, id)
      );
      create index notification_by_recipient on relata.notification (recipient, tenant, read);
      create index notification_by_sender on relata.notification (sender, tenant);
      create index notification_by_subject on relata.notification (subject, tenant);
    `);
  }
}
