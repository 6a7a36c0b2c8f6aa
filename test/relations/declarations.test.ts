import { expect, test } from '@jest/globals';
import { times } from '../support/helpers.js';
import { useTenant } from '../support/shared.js';
import { integer, refTo, stored, text } from './support/commands.js';

let api;
useTenant((tenant) => (api = tenant));

const FIELDS = { name: text, size: integer, parent: refTo('a', { reverse: 'children' }) };
const many = { kind: 'many', to: 'b' };

async function faultsOf(types) {
  const { code, errors } = await api.refusal('ApplyModel', {
    model: { types: { b: { fields: { title: text } }, ...types } },
  });
  expect(code).toBe('invalid');
  return errors.map(({ path }) => path.replace('model.types.', '')).sort();
}

test.each([
  [{ kind: 'several', to: 'b' }, '.kind'],
  [{ kind: 'many' }, '.to'],
  [{ ...many, to: [] }, '.to'],
  [{ ...many, to: 'nothing' }, '.to'],
  [{ ...many, symmetric: true }, '.to'],
  [{ kind: 'group', to: 'b' }, '.to'],
  [{ ...many, reverse: 'title' }, '.reverse'],
  [{ ...many, reverse: '_mine' }, '.reverse'],
  [{ ...many, to: 'a', reverse: 'r' }, '.reverse'],
  [{ ...many, to: 'order', reverse: 'lines' }, '.reverse'],
  [{ ...many, min: 3, max: 2 }, '.min'],
  [{ ...many, max: -1 }, '.max'],
  [{ ...many, where: 'title' }, '.where'],
  [{ ...many, where: 'size > 1' }, '.where'],
  [{ ...many, where: "today() > '2020-01-01'" }, '.where'],
  [{ kind: 'pair', to: 'a', acyclic: true }, '.acyclic'],
  [{ kind: 'ordered', to: 'a', symmetric: true }, '.symmetric'],
  [{ kind: 'group', to: 'a', fields: { note: text } }, '.fields'],
  [{ kind: 'match', to: 'b' }, '.where'],
  [{ kind: 'match', to: 'b', where: 'true', max: 1 }, '.max'],
  [{ kind: 'match', to: 'b', where: '_owner.colour == title' }, '.where'],
  [{ kind: 'match', to: 'a', where: 'r.size() > 0' }, '.where'],
  [{ kind: 'match', to: 'b', reverse: 'back', where: 'back.size() > 0' }, '.where'],
  [{ kind: 'period', to: 'b', fields: { start: text } }, '.fields.start'],
  [{ ...many, fields: { n: { kind: 'sequence' } } }, '.fields.n'],
  [{ ...many, fields: { n: { ...integer, compute: '1' } } }, '.fields.n.compute'],
  [{ ...many, fields: { n: { ...integer, default: 'one' } } }, '.fields.n.default'],
  [{ ...many, fields: { n: refTo('nothing') } }, '.fields.n.to'],
  [{ ...many, fields: { n: refTo('b', { onDelete: 'cascade' }) } }, '.fields.n.onDelete'],
])('the relation %j is refused at %s', async (r, path) => {
  expect(await faultsOf({ a: { fields: FIELDS, relations: { r } } })).toContainEqual(
    expect.stringContaining(`a.relations.r${path}`),
  );
});

test.each([
  '',
  'size >',
  'size',
  'colour == 1',
  'name > 1',
  'children',
  "today() > '2020-01-01'",
  'age > 1',
  'children.all(c, c._link.x == 1)',
  'r.all(x, x._link.colour == 1)',
  '_owner.size > 1',
  7,
])('the rule %j is refused', async (broken) => {
  const fields = { ...FIELDS, age: { ...integer, compute: 'year(today())' } };
  expect(await faultsOf({ a: { fields, relations: { r: many }, rules: { broken } } })).toEqual(['a.rules.broken']);
});

test.each([
  [{ kind: 'integer', compute: 'name' }, 'compute'],
  [{ kind: 'integer', compute: 'size / 2' }, 'compute'],
  [{ kind: 'integer', compute: 'children' }, 'compute'],
  [{ kind: 'text', compute: 'name +' }, 'compute'],
  [{ kind: 'date', compute: "'soon'" }, 'compute'],
  [{ kind: 'integer', compute: 'c + 1' }, 'compute'],
  [stored('integer', 'parent.c + 1'), 'compute'],
  [stored('integer', 'children.map(x, x.c).sum()'), 'compute'],
  [{ kind: 'ref', to: 'b', compute: 'parent' }, 'compute'],
  [{ kind: 'sequence', compute: '1' }, 'compute'],
  [{ kind: 'integer', compute: '1', default: 1 }, 'default'],
  [{ kind: 'ref', to: 'a', compute: 'parent', reverse: 'others' }, 'reverse'],
])('the computed field %j is refused at %s', async (c, option) => {
  expect(await faultsOf({ a: { fields: { ...FIELDS, c } } })).toEqual([`a.fields.c.${option}`]);
});

test('a cycle through two types, or through a match, is refused', async () => {
  const a = {
    fields: { x: stored('integer', 'r.map(b, b.y).sum()') },
    relations: { r: { ...many, reverse: 'owners' } },
  };
  expect(await faultsOf({ a, b: { fields: { y: stored('integer', 'owners.map(a, a.x).sum()') } } })).toEqual([
    'a.fields.x.compute',
    'b.fields.y.compute',
  ]);
  const relations = { r: { kind: 'match', to: 'a', where: 'x > 0' } };
  expect(await faultsOf({ a: { fields: { x: stored('integer', 'r.size()') }, relations } })).toContain(
    'a.fields.x.compute',
  );
});

test('a chain of computed fields that doubles at each step is refused', async () => {
  const chain = times(11, (n) => [`f${n + 1}`, { ...integer, compute: `f${n} + f${n}` }]);
  const faults = await faultsOf({ a: { fields: { f0: integer, ...Object.fromEntries(chain) } } });
  expect(faults).toContain('a.fields.f11.compute');
});

test.each([
  ['order', { relations: { r: many } }],
  ['payment', { rules: { small: 'total < 5' } }],
  ['orderLine', { fields: { c: stored('integer', 'quantity') } }],
])('what the coded type %s does not take is refused', async (name, spec) => {
  expect(await faultsOf({ [name]: spec })).toContainEqual(expect.stringMatching(`^${name}`));
});
