import { Migration } from '@mikro-orm/migrations';

export class Migration0003Orders extends Migration {
  override up(): void {
    this.addSql(`
      create table relata."order" (
        tenant text collate "C" not null,
        id text collate "C" not null,
        customer text collate "C" not null,
        number bigint not null,
        kind text collate "C" not null,
        status text collate "C" not null,
        order_date date not null,
        shipped_date date,
        cancel_reason text collate "C",
        currency text collate "C" not null,
        quantity bigint not null,
        total numeric not null,
        paired_with text collate "C",
        pair_note text collate "C",
        returns text collate "C",
        returned json not null,
        _version bigint not null,
        _created_at timestamptz(3) not null,
        _created_by text collate "C" not null,
        _updated_at timestamptz(3) not null,
        _updated_by text collate "C" not null,
        _created_position bigint not null,
        _values jsonb not null,
        _computed jsonb not null,
        primary key (tenant, id)
      );
      create index order_by_customer on relata."order" (customer, tenant);
      create index order_by_partner on relata."order" (paired_with, tenant) where paired_with is not null;
      create index order_by_returns on relata."order" (returns, tenant) where returns is not null;

      create table relata.order_line (
        tenant text collate "C" not null,
        id text collate "C" not null,
        "order" text collate "C" not null,
        line bigint not null,
        item text collate "C" not null,
        quantity bigint not null,
        unit_price numeric not null,
        discount numeric,
        description text collate "C",
        loading_date date,
        amount numeric not null,
        _created_position bigint not null,
        primary key (tenant, id)
      );
      create index order_line_by_owner on relata.order_line ("order", tenant);
      create index order_line_by_item on relata.order_line (item, tenant);
    `);
  }
}
