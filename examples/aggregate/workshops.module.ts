import { AggregateStore, Migration, MIGRATIONS, Module, provideTypes } from 'relata';
import { BookSeatHandler, OpenWorkshopHandler } from './commands.js';
import { Workshop } from './workshop.js';

const workshopType = new AggregateStore({
  aggregate: Workshop,
  description: 'A workshop, and who attends it.',
  fields: { seats: { kind: 'integer' }, attendees: { kind: 'json' } },
});

class Migration1001Workshops extends Migration {
  override up(): void {
    this.addSql(`
      create table relata.workshop (
        tenant text collate "C" not null,
        id text collate "C" not null,
        seats bigint not null,
        attendees json not null,
        _version bigint not null,
        _created_at timestamptz(3) not null,
        _created_by text collate "C" not null,
        _updated_at timestamptz(3) not null,
        _updated_by text collate "C" not null,
        _created_position bigint not null,
        primary key (tenant, id)
      );
    `);
  }
}

@Module({
  providers: [
    ...provideTypes(workshopType),
    MIGRATIONS.provide(Migration1001Workshops),
    OpenWorkshopHandler,
    BookSeatHandler,
  ],
})
export class WorkshopsModule {}
