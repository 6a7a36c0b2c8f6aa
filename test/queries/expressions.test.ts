import { beforeEach, describe, expect, test } from '@jest/globals';
import { useTenant } from '../support/shared.js';
import { create, idsOf, idsWhere, load, valuesOf, withQuery } from './support/records.js';

let api;
useTenant((tenant) => (api = tenant));

const RESERVED = ['package', 'namespace', 'function', 'if', 'return', 'prototype', 'constructor'];
const extra = { spouse: 'Bo', age: 41, kids: [{ age: 3 }, { age: 8 }], 'odd key': true, none: null, for: 'me' };

beforeEach(() =>
  load(
    api,
    {
      thing: {
        fields: {
          name: { kind: 'text', index: true },
          stock: { kind: 'integer', index: true },
          price: { kind: 'decimal' },
          extra: { kind: 'json' },
          tags: { kind: 'choice', options: ['red', 'big', 'old'], multiple: true },
          parent: { kind: 'ref', to: 'thing' },
          ...Object.fromEntries(RESERVED.map((name) => [name, { kind: 'text' }])),
        },
      },
    },
    { 'thing/a': { price: '0.10', extra, tags: ['red', 'big'] } },
  ),
);

async function expectValue(expression, value) {
  expect((await valuesOf(api, 'thing', expression)).a).toEqual(value);
}

describe('arithmetic', () => {
  test.each([
    ['price + 0.2 == 0.3', true],
    ['price * 3', '0.30'],
    ['12345678901234567890.123456789 + price', '12345678901234567890.223456789'],
    ['9007199254740993 - 9007199254740992', 1],
    ['1.5e3 + 1e-2', '1500.01'],
    ['7 / 2', '3.5'],
    ['-2 / 3', '-0.66666666666666666667'],
    ['0.00000000000000000001 / 2', '0.00000000000000000001'],
    ['-7 % 3', -1],
    ['1 / 0', null],
    ['1 % 0', null],
    ['2 + 3 * 4 - 10 - 1', 3],
    ['[].sum()', 0],
  ])('%s is %j', expectValue);

  test('a whole number too large for a JSON number is not rounded', async () => {
    expect(String((await valuesOf(api, 'thing', '9007199254740992 + 1')).a)).toBe('9007199254740993');
  });

  test('a negated null equals null in a filter on an indexed field', async () => {
    await expectValue('stock == -null', true);
    expect(await idsWhere(api, 'thing', 'stock == -null')).toEqual(['a']);
  });
});

describe('json and lists', () => {
  test.each([
    ['extra.spouse', 'Bo'],
    ["extra.spouse == 'Bo' && extra.age == 41.0", true],
    ["extra.age == '41'", false],
    ['extra.age + 1', '42'],
    ['extra.age > 5', true],
    ['extra.spouse > 5', null],
    ['extra.spouse.lower()', 'bo'],
    ["extra['odd key'] && true", true],
    ['extra.none == null && extra.missing.deeper == null', true],
    ["coalesce(extra.missing, 'none')", 'none'],
    ['extra.kids[1].age', 8],
    ['extra.kids[2]', null],
    ['extra.spouse[0]', null],
    ['extra.kids.size()', 2],
    ['extra.kids.map(kid, kid.age).sum()', '11'],
    ['extra.kids.exists(kid, kid.age > 7)', true],
    ['extra.spouse.exists(x, true)', null],
    ['date(extra.spouse)', null],
    ["'big' in tags && !('old' in tags)", true],
    ["tags.filter(tag, tag != 'big').join('+')", 'red'],
  ])('%s is %j', expectValue);
});

describe('names that CEL reserves', () => {
  test.each(RESERVED)('%s filters, sorts and is reached through a ref', async (name) => {
    await create(api, { 'thing/b': { [name]: name }, 'thing/c': { [name]: 'A', parent: 'b' } });
    expect(await idsWhere(api, 'thing', `(${name}) == '${name}'`)).toEqual(['b']);
    expect(await idsWhere(api, 'thing', `parent.${name} == "${name}"`)).toEqual(['c']);
    expect(idsOf(await api.list('thing', { sort: name }))).toEqual(['c', 'b', 'a']);
  });

  test.each([
    ['extra.for', 'me'],
    ['[1, 2].map(var, var * 2).sum()', 6],
    [String.raw`'it\'s a package'`, "it's a package"],
    [`'''it's a package'''`, "it's a package"],
    [`"""say "if" twice"""`, 'say "if" twice'],
  ])('%s is %j', expectValue);
});

describe("users' text is never code", () => {
  test.each([
    "'; drop table relata.record; --",
    "' or '1'='1",
    "\\' or true --",
    '$1 ? :name $$ /*',
    '%',
    '_',
    '.*',
    '{"a",NULL}',
    'a,-b)',
  ])('%s', async (text) => {
    await create(api, { [`thing/${text}`]: { name: text, extra: { [text]: 1 } }, 'thing/z': { name: 'other' } });
    const quoted = JSON.stringify(text);
    for (const filter of [
      `id == ${quoted}`,
      `name in [${quoted}]`,
      `name.contains(${quoted})`,
      `name.startsWith(${quoted})`,
      `name.endsWith(${quoted})`,
      `extra[${quoted}] == 1`,
    ]) {
      expect(await idsWhere(api, 'thing', filter)).toEqual([text]);
    }
    expect(idsOf(await api.list('thing', { search: text }))).toEqual([text]);
    expect(idsOf(await api.list('thing', { sort: `-name == ${quoted}`, limit: 1 }))).toEqual([text, 'a', 'z']);
    const groups = await api.read(withQuery('/v1/aggregate/thing', { by: `select:${quoted}`, value: 'n:count(id)' }));
    expect(groups.items).toEqual([{ select: text, n: 3 }]);
  });
});
