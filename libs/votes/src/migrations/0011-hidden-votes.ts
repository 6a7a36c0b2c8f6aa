import { Migration } from '@mikro-orm/migrations';

export class Migration0011HiddenVotes extends Migration {
  override up(): void {
    this.addSql(`
      alter table relata.vote add _deleted_at timestamptz(3), add _hidden_with text collate "C";
      create index vote_by_hider on relata.vote (_hidden_with, tenant) where _hidden_with is not null;
    `);
  }
}
