import { beforeEach, expect, test } from '@jest/globals';
import { useTenant } from '../support/shared.js';
import {
  blank,
  graphOf,
  integer,
  link,
  load,
  related,
  remove,
  restore,
  stored,
  text,
  unlink,
  update,
} from './support/commands.js';

let api;
useTenant((tenant) => (api = tenant));

const typesWith = (options?, node?) => ({
  node: {
    fields: { size: integer },
    relations: { next: { kind: 'many', to: ['node', 'leaf'], fields: { note: text }, ...options } },
    ...node,
  },
  leaf: {},
});
const apply = (types, more?) => ['ApplyModel', { model: { types }, ...more }];
const NEXT = 'model.types.node.relations.next';

beforeEach(async () => {
  await load(api, typesWith(), { 'node/a': { size: 1 }, 'node/b': { size: 9 }, ...blank('leaf', 'l') });
  await api.sendAll([
    link('node/a', 'next', 'node/b', { fields: { note: 'long' } }),
    link('node/b', 'next', 'node/a'),
    link('node/b', 'next', 'leaf/l'),
  ]);
});

test.each([
  ['a rule', typesWith({}, { rules: { small: 'next.all(n, n.size < 5)' } }), 'model.types.node.rules.small', 'a'],
  [
    'a rule on a new total',
    typesWith({}, { fields: { size: integer, count: stored('integer', 'next.size()') }, rules: { few: 'count < 2' } }),
    'model.types.node.rules.few',
    'b',
  ],
  ['where', typesWith({ where: "_type == 'node'" }), `${NEXT}.where`, 'b'],
  ['max', typesWith({ max: 1 }), `${NEXT}.max`, 'b'],
  ['acyclic', typesWith({ acyclic: true }), `${NEXT}.acyclic`, 'ab'],
  ['fewer target types', typesWith({ to: 'node' }), NEXT, 'b'],
  ['a required link field', typesWith({ fields: { note: { ...text, required: true } } }), NEXT, 'b'],
  ['a narrower link field', typesWith({ fields: { note: { ...text, maxLength: 2 } } }), NEXT, 'a'],
  ['a removed link field', typesWith({ fields: {} }), NEXT, 'a'],
  ['a link field of another kind', typesWith({ fields: { note: integer } }), NEXT, 'a'],
  ['another kind', typesWith({ kind: 'ordered' }), NEXT, 'ab'],
  ['a removed relation', typesWith({}, { relations: {} }), NEXT, 'ab'],
])('%s is refused, naming the records in its way', async (_, types, path, ids) => {
  for (const dryRun of [true, false]) {
    const { rule, obstacles } = await api.refusal(...apply(types, { dryRun }));
    expect([rule, obstacles.map((one) => [one.path, one.records.sort()])]).toEqual([
      'modelFitsData',
      [[path, [...ids].map((id) => `node/${id}`)]],
    ]);
  }
  expect(await graphOf(api, 'node', 'next')).toEqual({ a: 'b', b: 'la' });
});

test('a rule holds from its model on, and ends with it', async () => {
  await load(api, typesWith({}, { rules: { small: 'next.all(n, n.size < 10)' } }));
  expect(await api.brokenRule(...update('node/b', { size: 10 }))).toBe('small');
  const { body } = await api.attemptAll([
    apply(typesWith()),
    update('node/b', { size: 10 }),
    apply(typesWith({ max: 2 })),
    link('node/b', 'next', 'node/b'),
  ]);
  expect(body).toMatchObject({ rule: 'max', index: 3 });
});

test('a new rule and the command that would break it never both win a race', async () => {
  const racing = [apply(typesWith({}, { rules: { small: 'size < 10' } })), update('node/b', { size: 10 })];
  expect(await api.race(racing)).toEqual({ ok: 1, 'rule-violated': 1 });
});

test('a deleted record is no obstacle, and is checked when it is restored', async () => {
  await api.send(...remove('leaf/l'));
  await load(api, typesWith({ max: 1 }));
  expect(await api.brokenRule(...restore('leaf/l'))).toBe('max');
});

test('a new min lets records stay below it', async () => {
  await load(api, typesWith({ min: 2 }));
  expect(await api.brokenRule(...unlink('node/b', 'next', 'leaf/l'))).toBe('min');
});

test('a link field keeps its values through a rename, and a new reverse name shows old links', async () => {
  await load(
    api,
    typesWith({ reverse: 'previous', fields: { remark: { ...text, aliases: ['note'] }, weight: integer } }),
  );
  expect(await related(api, 'node/b', 'previous')).toMatchObject([
    { id: 'a', _link: { remark: 'long', weight: null } },
  ]);
});

test('a link field cannot become required while a link lacks it, even with a default', async () => {
  const types = typesWith({ fields: { note: { ...text, required: true, default: 'none' } } });
  expect(await api.brokenRule(...apply(types))).toBe('modelFitsData');
});

test('allowLoss hides a relation, which then restricts nothing', async () => {
  await api.send(...apply(typesWith({}, { relations: {} }), { allowLoss: true }));
  expect((await api.problemAt('/v1/data/node/a/next')).code).toBe('not-found');
  expect(await related(api, 'leaf/l', '_references')).toEqual([]);
  expect(await api.history('node/a')).toHaveLength(2);
});

test('a relation that comes back is checked against the links that it had', async () => {
  await api.send(...apply(typesWith({}, { relations: {} }), { allowLoss: true }));
  expect(await api.brokenRule(...apply(typesWith({ max: 1 })))).toBe('modelFitsData');
});

test('the catalog lists a relation in both directions', async () => {
  await load(api, typesWith({ reverse: 'previous' }));
  const { types } = await api.read('/v1/catalog');
  const described = (name) => JSON.stringify((types[name] ?? types.find((type) => type.name === name)).relations);
  expect(described('node')).toContain('"next"');
  expect(described('leaf')).toContain('"previous"');
});
