import { Migration } from '@mikro-orm/migrations';

export class Migration0015TokensAndLimits extends Migration {
  override up(): void {
    this.addSql(`
      alter table relata.api_key
        add column issued_by text collate "C",
        add column expires_at timestamptz(3),
        add column rate_limit json;

      create table relata.jwt_configuration (
        tenant text collate "C" not null,
        issuer text collate "C" not null,
        audience text collate "C" not null,
        settings json not null,
        primary key (tenant),
        constraint jwt_configuration_by_audience unique (issuer, audience)
      );
    `);
  }
}
