import { beforeEach, describe, expect, test } from '@jest/globals';
import { times } from '../support/helpers.js';
import { startServer, useServer } from '../support/server.js';
import { idsOf, idsWhere, refusalOf } from './support/records.js';
import { loadShop } from './support/shop.js';

let api, server;
useServer((tenant, shared) => ([api, server] = [tenant, shared]));
beforeEach(() => loadShop(api));

const filterRefusal = (filter) => refusalOf(api, '/v1/data/customer', { filter });

describe('a wrong expression', () => {
  test.each([
    ["contry == 'SE'", 'contry', 'country', 1],
    ["name != '' && region.nmae == 'x'", 'nmae', 'name', 22],
    ['orders.exists(o, o.totl > 1)', 'totl', 'total', 20],
    ['ordres.size() > 0', 'ordres', 'orders', 1],
    ["true && name.startWith('A')", 'startWith', 'startsWith', 9],
    ['_tally.scor > 0', 'scor', 'score', 8],
  ])('%s gets the place and the nearest name', async (filter, wrong, right, place) => {
    expect(await filterRefusal(filter)).toMatch(new RegExp(`${wrong}\\b.*\\b${right}\\b.*at character ${place}:`));
  });

  test.each([
    ['name > 1', 'cannot mix text and integer'],
    ['name', 'needs boolean, and got text'],
    ['name * 2 > 1', 'needs a number, and got text'],
    ['orders > 1', 'this is a list'],
    ['orders.total == 1', 'use map(x, x.total)'],
    ['name.exists(x, true)', 'needs a list or a relation, and got text'],
    ['orders.exists(true)', 'write exists(x, '],
    ['name.contains()', 'wrong number of arguments'],
    ["_createdAt > '2026-02-30'", "'2026-02-30' is neither a date"],
    ["_createdBy == 'ada'", "'ada' is not a ref"],
    [String.raw`name == '\u0000'`, 'NUL'],
    ['1e39 > 1', '38 digits'],
    ["name = 'Ada'", 'at character 6'],
    ['name ==', 'at character 8, the end'],
    ["{'a': 1} == null", 'not supported'],
  ])('%s names the cause', async (filter, cause) => {
    expect(await filterRefusal(filter)).toContain(cause);
  });
});

test.each([
  ['data/customer', { sort: 'name,-contry' }, /sort.*contry.*country/],
  ['data/customer', { sort: 'orders' }, /sort.*list/],
  ['data/customer', { fields: 'contry' }, /fields.*contry.*country/],
  ['data/customer', { fields: 'orders' }, /fields.*orders.*include/],
  ['data/customer', { include: 'region.custmers' }, /include.*custmers.*customers/],
  ['data/customer', { include: 'name' }, /include.*name is not a ref or relation/],
  ['data/customer', { deleted: 'yes' }, /deleted/],
  ['data/customer', { limit: '1001' }, /limit.*1000/],
  ['data/customer', { cursor: 'nonsense' }, /cursor/],
  ['data/customer/ada', { asOf: 'yesterday' }, /asOf/],
  ['aggregate/order', {}, /give a value or a by/],
  ['aggregate/order', { by: 'status' }, /name:EXPRESSION/],
  ['aggregate/order', { value: 'n:median(total)' }, /count, sum, min, max, avg/],
  ['aggregate/order', { value: 'n:sum(status)' }, /needs a number, and got text/],
  ['aggregate/order', { by: 'n:status', value: 'n:count(id)' }, /n is used twice/],
  ['aggregate/order', { by: 'state:status', sort: 'stat' }, /stat\b.*state/],
])('%s with %j names the cause', async (path, query, cause) => {
  expect(await refusalOf(api, `/v1/${path}`, query)).toMatch(cause);
});

test('a cursor serves only the sort that made it', async () => {
  const { next } = await api.read('/v1/data/customer', { sort: 'name', limit: 1 });
  expect(await refusalOf(api, '/v1/data/customer', { sort: '-name', cursor: next })).toContain('cursor');
});

describe('limits', () => {
  test('an expression may have 4,096 characters', async () => {
    const ofLength = (length) => `name != '${'x'.repeat(length - 10)}'`;
    expect(await idsWhere(api, 'customer', ofLength(4096))).toEqual(['ada', 'bo', 'cy']);
    expect(await filterRefusal(ofLength(4097))).toContain('longer than 4096 characters');
  });

  test.each([
    ['brackets', (levels) => `${'('.repeat(levels)}true${')'.repeat(levels)}`],
    ['calls', (levels) => `${'coalesce('.repeat(levels)}true${')'.repeat(levels)}`],
    ['negations', (levels) => `${'!'.repeat(levels)}true`],
  ])('%s may nest 32 levels', async (_, nested) => {
    expect(await idsWhere(api, 'customer', nested(32))).toEqual(['ada', 'bo', 'cy']);
    for (const levels of [33, 400]) expect(await filterRefusal(nested(levels))).toMatch(/32 levels|too large/);
  });

  test('a long chain of alternatives is not nesting', async () => {
    const chain = [...times(200, (n) => `id == '${n}'`), "id == 'bo'"].join(' || ');
    expect(await idsWhere(api, 'customer', chain)).toEqual(['bo']);
  });

  test('a short expression that repeats a relation is worked out, or refused as a query', async () => {
    const start = `(name.size() in [${times(300)}] ? region : null)`;
    const filter = `${start}${'.customers.min().region'.repeat(8)}.name == 'North'`;
    const { body } = await api.call('GET', '/v1/data/customer', { query: { filter } });
    expect(['ada,bo', 'invalid-query']).toContain(body.code ?? idsOf(body.items).join());
  });

  test('a query past its time limit is cancelled and says so', async () => {
    const impatient = await startServer({ database: server.database, queryTimeoutMs: 1000 });
    try {
      const hundred = `[${times(100)}]`;
      const filter = [...'abcdef'].reduce(
        (body, variable) => `${hundred}.exists(${variable}, ${body})`,
        'a + b + c + d + e + f < 0',
      );
      const there = api.at(impatient);
      expect(await refusalOf(there, '/v1/data/customer', { filter })).toContain('time limit of 1000 ms');
      expect(await idsWhere(there, 'customer', "country == 'SE'")).toEqual(['ada']);
    } finally {
      await impatient.stop();
    }
  });
});
