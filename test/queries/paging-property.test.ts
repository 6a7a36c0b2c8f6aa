import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { SetClock } from '../support/helpers.js';
import { useServer } from '../support/server.js';
import { compare, evaluate, print } from './support/evaluator.js';
import { FIELDS, loadPeople, NOW } from './support/people.js';
import { expression, KINDS } from './support/random-expressions.js';
import { idsOf, idsWhere, load } from './support/records.js';

let api;
useServer((tenant) => (api = tenant), { clock: new SetClock(NOW) });

const byKeys = (keys) => (one, other) => {
  for (const [tree, isDescending] of keys) {
    const [a, b] = [evaluate(tree, one), evaluate(tree, other)];
    const order = a === null || b === null ? (a === null) - (b === null) : compare(a, b) * (isDescending ? -1 : 1);
    if (order !== 0) return order;
  }
  return compare(one.id, other.id);
};

test('any sort pages through each record once, nulls last and ties by id', async () => {
  // Longer than what a cursor holds of a text, and than what an index does.
  const [long, longer] = ['😀'.repeat(150), 'x'.repeat(20_000)];
  const people = await loadPeople(api, ['', 'a', 'B', 'é', '～', long, `${long}a`, `${long}B`, longer, `b${longer}`]);
  const field = fc.constantFrom('id', ...Object.values(FIELDS).flat()).map((name) => ['name', name]);
  const computed = fc.constantFrom(...KINDS).chain((kind) => expression(kind, 1));
  const key = fc.tuple(fc.oneof(field, field, computed), fc.boolean());
  const property = fc.asyncProperty(
    fc.noBias(fc.array(key, { minLength: 1, maxLength: 3 })),
    fc.integer({ min: 1, max: 7 }),
    async (keys, limit) => {
      const sort = keys.map(([tree, isDescending]) => `${isDescending ? '-' : ''}(${print(tree)})`).join();
      const ids = idsOf(await api.list('person', { sort, limit, fields: 'id' }));
      expect({ sort, ids }).toEqual({ sort, ids: idsOf(people.toSorted(byKeys(keys))) });
    },
  );
  const examples = FIELDS.text.flatMap((name) => [false, true].map((down) => [[[['name', name], down]], 1]));
  await fc.assert(property, { seed: 13, numRuns: 70, examples });
});

test.each([false, true])('texts that differ only near their end compare and sort by it (index: %s)', async (index) => {
  const long = 'x'.repeat(3000);
  await load(
    api,
    { note: { fields: { text: { kind: 'text', index } } } },
    { 'note/1': { text: `${long}b` }, 'note/2': { text: `${long}c` }, 'note/3': { text: `${long}a` } },
  );
  expect(await idsWhere(api, 'note', `text == '${long}b'`)).toEqual(['1']);
  expect(await idsWhere(api, 'note', `text > '${long}b'`)).toEqual(['2']);
  expect(await idsWhere(api, 'note', `text.startsWith('${long}a')`)).toEqual(['3']);
  expect(idsOf(await api.list('note', { sort: 'text', limit: 1 }))).toEqual(['3', '1', '2']);
  expect(idsOf(await api.list('note', { sort: '-text', limit: 1 }))).toEqual(['2', '1', '3']);
});

test('json sorts its numbers by value, then the rest as text', async () => {
  const sizes = [10, 'b', null, 9, 'a', 9.5];
  const records = Object.fromEntries(sizes.map((size, n) => [`note/${n}`, { extra: { size } }]));
  await load(api, { note: { fields: { extra: { kind: 'json' } } } }, records);
  const notes = await api.list('note', { sort: 'extra.size', limit: 1 });
  expect(notes.map(({ extra }) => extra.size)).toEqual([9, 9.5, 10, 'a', 'b', null]);
});
