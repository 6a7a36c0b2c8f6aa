import { readdirSync, readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { Injectable, Module, Subscription } from 'relata';
import { Factory, startTestServer } from 'relata/testing';
import { parse } from 'yaml';
import { isListening } from '#host';
import { WorkshopsModule } from '../../examples/aggregate/workshops.module.js';
import { runSql } from '../support/database.js';
import { SetClock, times, until } from '../support/helpers.js';
import { randomModels } from './random-models.js';

const databaseUrl = process.env.TEST_POSTGRES;
let server;
beforeAll(async () => {
  server = await startTestServer({ databaseUrl, modules: [WorkshopsModule], worker: false });
});
afterAll(() => server.stop());

const tenantWith = (types, defaults?) => server.newTenant({ model: { types }, defaults });
const required = (kind, options?) => ({ kind, required: true, ...options });
const refTo = (to, options?) => required('ref', { to, ...options });

describe('a throw-away server', () => {
  const seen = [];

  @Injectable()
  class Listener extends Subscription {
    name = 'listener';
    async handle(_, events) {
      seen.push(...events);
    }
  }

  @Module({ imports: [WorkshopsModule], providers: [Listener] })
  class ListenerModule {}

  test('runs modules, their subscriptions and a clock, and leaves no process or folder', async () => {
    const folders = () => readdirSync(tmpdir()).filter((name) => name.startsWith('relata-testing-'));
    const before = folders();
    const time = '2031-02-03T04:05:06.000Z';
    const own = await startTestServer({ modules: [ListenerModule], clock: new SetClock(time) });
    const [folder] = folders().filter((name) => !before.includes(name));
    try {
      const [one, other] = [await own.newTenant(), await own.newTenant()];
      await one.client.send('OpenWorkshop', { seats: 1 });
      expect(await other.client.list('workshop').all()).toEqual([]);
      await until(() => expect(seen).toMatchObject([{ type: 'WorkshopOpened', time }]));
    } finally {
      await Promise.all([own.stop(), own.stop()]);
    }
    expect(folder).toBeDefined();
    expect(folders()).not.toContain(folder);
    for (const url of [own.url, own.databaseUrl]) expect(await isListening(Number(new URL(url).port))).toBe(false);
  });

  test('drops its database, also when it cannot start', async () => {
    const databases = () => runSql(databaseUrl, "select datname from pg_database where datname like 'relata_test_%'");
    const before = await databases();
    expect(before).toHaveLength(1);
    @Module({ providers: [{ provide: 'broken', useValue: { onModuleInit: () => Promise.reject(new Error('No.')) } }] })
    class Broken {}
    await expect(startTestServer({ databaseUrl, modules: [Broken], worker: false })).rejects.toThrow('No.');
    expect(await databases()).toEqual(before);
  });
});

describe('a factory', () => {
  const models = readdirSync('examples', { recursive: true }).filter((file) => file.endsWith('model.yaml'));

  test.each(models)('makes each declared type of examples/%s twice', async (file) => {
    const { client, make } = await server.newTenant({ model: `examples/${file}` });
    const declared = (await client.catalog()).types.filter(({ origin }) => origin === 'declared');
    expect(Object.keys(parse(readFileSync(`examples/${file}`, 'utf8')).types)).toContain(declared[0].name);
    for (const { name } of declared) expect((await make(name))._ref).not.toBe((await make(name))._ref);
  });

  test('makes each type of generated models', async () => {
    for (const types of fc.sample(randomModels, { seed: 7, numRuns: Number(process.env.FACTORY_RUNS ?? 5) })) {
      const { client, make } = await tenantWith(types);
      for (const name of Object.keys(types)) {
        const made = await Promise.all([make(name), make(name)]).catch((error) => {
          throw new Error(`${error.message}\n${JSON.stringify(types)}`);
        });
        const listed = (await client.list(name).all()).map(({ _ref }) => _ref);
        expect(listed).toEqual(expect.arrayContaining(made.map(({ _ref }) => _ref)));
      }
    }
  });

  test('takes overrides by name or alias, and makes only what is needed', async () => {
    const { client, make } = await tenantWith({
      author: null,
      book: {
        fields: {
          title: required('text', { aliases: ['name'] }),
          author: refTo('author'),
          editor: { kind: 'ref', to: 'author' },
          pages: required('integer', { default: 7 }),
          number: { kind: 'sequence', per: 'author' },
        },
      },
    });
    const { author } = await make('book');
    const second = await make('book', { id: 'b', name: 'Emma', author, pages: undefined });
    expect(second).toMatchObject({ id: 'b', title: 'Emma', author, editor: null, pages: 7, number: 2 });
    expect(await client.list('author').all()).toHaveLength(1);
    await expect(make('boook')).rejects.toThrow(/no type boook.*book/);
  });

  test('fits choices to each other, from either end', async () => {
    const fields = {
      town: required('choice', { by: 'region', options: { north: [], south: ['Nice'], east: ['Graz', 'Linz'] } }),
      region: { kind: 'choice', by: 'country', options: { fr: ['north', 'south'], at: ['east'], li: [] } },
      country: { kind: 'choice', options: ['li', 'fr', 'at'], default: 'li' },
    };
    const { make } = await tenantWith({ place: { fields } });
    expect(await make('place')).toMatchObject({ country: 'fr', region: 'south', town: 'Nice' });
    expect(await make('place', { town: 'Linz' })).toMatchObject({ country: 'at', region: 'east' });
    expect(await make('place', { country: 'fr' })).toMatchObject({ town: 'Nice' });
    await expect(make('place', { country: 'li' })).rejects.toThrow('{ town: … }');
  });

  test("finds every unique combination, past another factory's, and then says so", async () => {
    const fields = { up: required('boolean'), size: required('integer', { min: 5, max: 6, default: 5 }) };
    const { client, make } = await tenantWith({ slot: { fields, unique: { place: ['up', 'size'] } } });
    await Promise.all(times(3, () => make('slot')));
    await new Factory(client).make('slot');
    await expect(make('slot')).rejects.toThrow(/rule place.*\{ up: …, size: … \}/s);
    expect(await client.list('slot').all()).toHaveLength(4);
  });

  test('makes built-in targets in a strict model, and uses a record of a coded type that exists', async () => {
    const fields = Object.fromEntries(['order', 'payment', 'comment', 'workshop'].map((to) => [to, refTo(to)]));
    const order = { fields: { channel: required('text') } };
    const model = { strict: true, types: { customer: null, order, claim: { fields } } };
    const { client, make } = await server.newTenant({ model });
    await expect(make('claim')).rejects.toThrow('Give the override { workshop: … }');
    const { ref: workshop } = await client.send('OpenWorkshop', { seats: 1 });
    const claim = await make('claim');
    expect(claim.workshop).toBe(workshop);
    expect(await client.get(claim.order)).toMatchObject({
      channel: expect.any(String),
      customer: expect.stringMatching(/^customer/),
    });
  });

  test('leaves a circle by another target, a loose ref or a record that exists', async () => {
    const { make } = await tenantWith({
      drive: null,
      folder: { fields: { parent: refTo(['folder', 'drive']) } },
      boss: { fields: { boss: refTo('boss', { loose: true }) } },
      hen: { fields: { egg: refTo('egg') } },
      egg: { fields: { hen: refTo('hen') } },
    });
    expect((await make('folder')).parent).toMatch(/^drive\//);
    const boss = await make('boss');
    expect(boss.boss).toBe(boss._ref);
    await expect(make('hen')).rejects.toThrow(/in a circle.*Give the override \{ egg: … \}/s);
  });

  test('says which override gets past a rule or a where, and leaves nothing behind', async () => {
    const types = {
      person: { fields: { age: required('integer'), name: required('text') }, rules: { adult: 'age >= 18' } },
      car: { fields: { driver: refTo('person', { where: 'age >= 21' }), plate: required('text') } },
    };
    const plain = await tenantWith(types);
    await expect(plain.make('person')).rejects.toThrow(/rule adult.*Give overrides that fit: \{ age: … \}/s);
    await expect(plain.make('car')).rejects.toThrow(
      '{ driver: … }, or the factory the defaults { person: { age: … } }',
    );

    const { client, make } = await tenantWith(types, { person: { age: 18 } });
    await expect(make('car')).rejects.toThrow('Give overrides that fit: { driver: … }');
    expect(await client.list('person').all()).toEqual([]);
    const { _ref: driver } = await make('person', { age: 30 });
    expect(await make('car', { driver })).toMatchObject({ driver });
  });
});
