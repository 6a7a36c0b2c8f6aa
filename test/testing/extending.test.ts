import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import * as exported from 'relata';
import { defineCommand, Handles, Migration, MIGRATIONS, Module, SequenceEntity, z } from 'relata';
import * as testing from 'relata/testing';
import { eventsAt, scenariosOf } from 'relata/testing';
import { Database } from '#database';
import { loadModules } from '#runtime';
import { BookSeat, OpenWorkshop } from '../../examples/aggregate/commands.js';
import { Workshop } from '../../examples/aggregate/workshop.js';
import { WorkshopsModule } from '../../examples/aggregate/workshops.module.js';
import { newDatabase, runSql } from '../support/database.js';
import { newFolder } from '../support/helpers.js';
import { finish, relata } from '../support/processes.js';
import { startServer } from '../support/server.js';
import { readPage } from '../samples/pages.js';

test.each([
  ['adding-an-aggregate', exported],
  ['testing', testing],
])('the page %s names each export', (page, names) => {
  expect(Object.keys(names).filter((name) => !readPage(page).includes(`\`${name}\``))).toEqual([]);
});

const workshop = 'workshop/pottery';
const { WorkshopOpened, SeatBooked } = eventsAt(Workshop, workshop);

describe('the sample aggregate', () => {
  const { given } = scenariosOf(WorkshopsModule, { actor: 'user/ada' });
  const opened = WorkshopOpened({ seats: 1 });
  const booked = SeatBooked({ attendee: 'user/ada' });

  test('opens once', async () => {
    const { answer } = await given().when(OpenWorkshop, { id: 'pottery', seats: 1 }).thenEvents(opened);
    expect(answer).toEqual({ ref: workshop, version: 1, position: 1 });
    await given(opened).when(OpenWorkshop, { id: 'pottery', seats: 1 }).thenRefused('already-exists');
  });

  test('books a seat for the actor, once', async () => {
    await given(opened).when(BookSeat, { workshop }).thenEvents(booked);
    await given(opened, booked).when(BookSeat, { workshop }).thenEvents();
  });

  test.each([
    ['rule-violated', [opened, booked], { workshop }, { rule: 'notOverbooked' }],
    ['not-found', [], { workshop }, {}],
    ['invalid', [opened], { workshop: 'pottery' }, { detail: /workshop: must be a ref/ }],
    ['version-conflict', [opened], { workshop, expectedVersion: 2 }, {}],
    ['unknown-reference', [opened], { workshop, attendee: 'workshop/none' }, {}],
  ])('refuses a booking with %s', async (code, history, input, refusal) => {
    await given(...history)
      .when(BookSeat, input, { actor: 'user/bo' })
      .thenRefused(code, refusal);
  });

  test('may have a history that breaks a rule', async () => {
    await given(opened, booked, SeatBooked({ attendee: 'user/bo' }))
      .when(BookSeat, { workshop })
      .thenEvents();
  });

  test('fails an expectation that is wrong in any way', async () => {
    const success = given(opened).when(BookSeat, { workshop });
    const refusal = given(opened, booked).when(BookSeat, { workshop, attendee: 'user/bo' });
    await expect(success.thenEvents()).rejects.toThrow('SeatBooked');
    await expect(success.thenEvents(SeatBooked({ attendee: 'user/bo' }))).rejects.toThrow('user/bo');
    await expect(success.thenRefused('invalid')).rejects.toThrow('the command succeeded');
    await expect(refusal.thenEvents()).rejects.toThrow('refused with rule-violated');
    await expect(refusal.thenRefused('invalid')).rejects.toThrow('but got rule-violated');
    await expect(refusal.thenRefused('rule-violated', { rule: 'other' })).rejects.toThrow('notOverbooked');
    await expect(refusal.thenRefused('rule-violated', { detail: /other/ })).rejects.toThrow('seats are taken');
    await expect(given(booked).when(BookSeat, { workshop }).result()).rejects.toThrow('cannot have happened');
  });
});

describe('a scenario', () => {
  class Probe extends defineCommand({
    summary: 'Say what a handler sees.',
    input: z.strictObject({ usesSql: z.boolean().optional() }),
    about: () => workshop,
  }) {}

  @Handles(Probe)
  class ProbeHandler {
    async execute({ input, work }) {
      if (input.usesSql) await work.sql();
      const { createdAt, createdBy } = await work.read(workshop);
      const numbers = [await work.next('ticket'), await work.next('ticket')];
      return { createdAt, createdBy, today: work.today, actor: work.actor, numbers };
    }
  }

  @Module({ imports: [WorkshopsModule], providers: [ProbeHandler] })
  class ProbeModule {}

  const past = { time: '2030-01-02T03:04:05.000Z', actor: 'user/ada' };
  const opened = scenariosOf(ProbeModule, past).given(WorkshopOpened({ seats: 1 }));

  test('has the time and the actor that it is given', async () => {
    const { answer } = await opened.when(Probe, {}, { time: new Date('2031-05-06'), actor: 'user/bo' }).thenEvents();
    expect(answer).toMatchObject({
      createdAt: past.time,
      createdBy: 'user/ada',
      today: '2031-05-06',
      actor: 'user/bo',
      numbers: [1, 2],
    });
  });

  test('takes neither a need for SQL nor a missing handler for a refusal', async () => {
    await expect(opened.when(Probe, { usesSql: true }).result()).rejects.toThrow('needs a database');
    const unhandled = scenariosOf(WorkshopsModule).given().when(Probe, {});
    await expect(unhandled.thenRefused('not-found')).rejects.toThrow('No handler of Probe');
  });
});

describe("a user's migration", () => {
  const migration = (name, statement = 'select') =>
    ({
      [name]: class extends Migration {
        up() {
          this.addSql(statement);
        }
      },
    })[name];
  const migrate = async (url, ...migrations) => {
    const database = await Database.open({
      url,
      poolSize: 4,
      preparesStatements: true,
      entities: [SequenceEntity],
      migrations,
    });
    await database.onApplicationShutdown();
    return (await runSql(url, 'select name from relata.mikro_orm_migrations order by id')).map(({ name }) => name);
  };

  test("does not keep a later one of Relata's from running, wherever it sorts, or once it is gone", async () => {
    const url = await newDatabase();
    const names = ['Migration0001First', 'AddMine', 'Migration1001Mine'];
    const released = names.map((name) => migration(name));
    expect(await migrate(url, ...released)).toEqual(names);
    const next = migration('Migration0002Next');
    expect(await migrate(url, ...released, next)).toEqual([...names, next.name]);
    const last = migration('Migration0003Last');
    expect(await migrate(url, released[0], next, last)).toEqual([...names, next.name, last.name]);
  });

  test("finds Relata's tables in a new database, whatever its name", async () => {
    @Module({ providers: [MIGRATIONS.provide(migration('AddView', 'create view mine as table relata.sequence'))] })
    class Mine {}
    const server = await startServer({ modules: [Mine] });
    await server.stop();
    expect(await server.sql('table mine')).toEqual([]);
  });

  test('may not have the name of another', async () => {
    const twins = [migration('Migration1001Mine'), migration('Migration1001Mine')];
    await expect(migrate(process.env.TEST_POSTGRES, ...twins)).rejects.toThrow('Migration1001Mine is declared twice');
  });
});

describe('RELATA_MODULES', () => {
  test('lets a rebuild know an aggregate, and without it nothing is rebuilt', async () => {
    const server = await startServer({ modules: [WorkshopsModule] });
    await server.operator.send('OpenWorkshop', { seats: 3 });
    await server.stop();
    await server.sql('update relata.workshop set seats = 0');
    const rebuild = (RELATA_MODULES) => finish(relata(['rebuild'], { DATABASE_URL: server.database, RELATA_MODULES }));

    expect(await rebuild('')).toMatchObject({ code: 1, stderr: expect.stringContaining('RELATA_MODULES lacks') });
    expect(await rebuild('dist/examples/aggregate/workshops.module.js')).toMatchObject({ code: 0 });
    expect(await server.sql('select seats::int from relata.workshop')).toEqual([{ seats: 3 }]);
  });

  test.each([
    ['source.ts', 'Name the file that tsc makes'],
    ['empty.mjs', 'exports no class with @Module'],
  ])('explains why %s will not do', async (name, reason) => {
    const file = join(newFolder(), name);
    writeFileSync(file, 'export class NoModule {}');
    await expect(loadModules([file])).rejects.toThrow(reason);
  });
});
