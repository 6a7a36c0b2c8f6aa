import { Migration } from '@mikro-orm/migrations';

export class Migration0004Payments extends Migration {
  override up(): void {
    this.addSql(`
      create table relata.payable (
        tenant text collate "C" not null,
        id text collate "C" not null,
        recipient text collate "C" not null,
        amount numeric not null,
        currency text collate "C" not null,
        source text collate "C",
        payment text collate "C",
        _version bigint not null,
        _created_at timestamptz(3) not null,
        _created_by text collate "C" not null,
        _updated_at timestamptz(3) not null,
        _updated_by text collate "C" not null,
        _created_position bigint not null,
        primary key (tenant, id)
      );
      create index payable_by_recipient on relata.payable (recipient, tenant);
      create index payable_by_source on relata.payable (source, tenant);
      create index payable_by_payment on relata.payable (payment, tenant);

      create table relata.payment (
        tenant text collate "C" not null,
        id text collate "C" not null,
        recipient text collate "C" not null,
        currency text collate "C" not null,
        total numeric not null,
        status text collate "C" not null,
        reference text collate "C",
        reason text collate "C",
        payables json not null,
        _version bigint not null,
        _created_at timestamptz(3) not null,
        _created_by text collate "C" not null,
        _updated_at timestamptz(3) not null,
        _updated_by text collate "C" not null,
        _created_position bigint not null,
        primary key (tenant, id)
      );
      create index payment_by_recipient on relata.payment (recipient, tenant);
    `);
  }
}
