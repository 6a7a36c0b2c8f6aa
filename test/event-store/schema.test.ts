import { expect, test } from '@jest/globals';
import { sql } from 'kysely';
import { Database, isOutage } from '#database';
import { SequenceEntity } from '#event-store';
import { newDatabase } from '../support/database.js';
import { anOrder } from '../support/helpers.js';
import { startServer, useServer } from '../support/server.js';

let server;
useServer((_, started) => (server = started));

test('the migrations give exactly the tables that the entities describe', async () => {
  expect(await server.app.get(Database).schemaDrift()).toBe('');
});

test('every primary key starts with the tenant', async () => {
  const tables = await server.sql(`
    select relname, attname from pg_class
    left join pg_index on indrelid = pg_class.oid and indisprimary
    left join pg_attribute on attrelid = pg_class.oid and attnum = indkey[0]
    where relnamespace = 'relata'::regnamespace and relkind = 'r'`);
  expect(tables.filter(({ attname }) => attname !== 'tenant')).toEqual([
    { relname: 'mikro_orm_migrations', attname: 'id' },
  ]);
});

test('servers that start together on an empty database migrate it once', async () => {
  const database = await newDatabase();
  const servers = await Promise.all([1, 2, 3].map(() => startServer({ database })));
  await Promise.all(servers.map(({ stop }) => stop()));
  const applied = 'select name from relata.mikro_orm_migrations order by id';
  expect(await servers[0].sql(applied)).toEqual(await server.sql(applied));
});

test('a database that could not store all text is refused', async () => {
  const database = await newDatabase("encoding 'LATIN1' locale_provider libc locale 'C'");
  await expect(startServer({ database })).rejects.toThrow('its encoding is LATIN1');
});

test('a lookup by key stays one, though it was planned for a table of one row', async () => {
  await server.operator.send('PlaceOrder', anOrder());
  await server.sql('analyze relata.sequence');
  const plan = await server.app
    .get(Database)
    .transaction({ timeouts: { lock: 0, statement: 0, idle: 0 }, isPrepared: true }, (session) =>
      session.query(sql`explain select * from ${SequenceEntity.rowsByKey('default', 'name', ['a', 'b'])}`),
    );
  expect(JSON.stringify(plan)).toMatch(/Index Cond: [^"]*name = wanted/);
});

test('a connection that has gone silent counts as an outage', async () => {
  const failure = await server.app
    .get(Database)
    .query(sql`select pg_sleep(5)`, 50)
    .catch((error) => error);
  expect(isOutage(failure)).toBe(true);
});
