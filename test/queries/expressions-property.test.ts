import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { SetClock } from '../support/helpers.js';
import { useServer } from '../support/server.js';
import { evaluate, Exact, print } from './support/evaluator.js';
import { loadPeople, NOW } from './support/people.js';
import { expression, fieldCondition, KINDS } from './support/random-expressions.js';
import { idsOf, idsWhere, valuesOf } from './support/records.js';

let api;
useServer((tenant) => (api = tenant), { clock: new SetClock(NOW) });

/** As the API shows a value, but for a number's trailing zeros. */
function shown(kind, value) {
  if (value === null) return null;
  if (kind === 'integer' || kind === 'decimal') return Exact(value).plus(0).toFixed();
  if (value instanceof Date) return value.toISOString().slice(0, kind === 'date' ? 10 : undefined);
  return value._ref ?? value;
}

/** A failure shows the expression's source. */
const printable = (trees) => fc.noBias(trees).map((tree) => ({ tree, [fc.toStringMethod]: () => print(tree) }));

test.each(KINDS)('a random %s expression has the value that the evaluator gives', async (kind) => {
  const people = await loadPeople(api);
  const trees = fc.integer({ min: 1, max: 3 }).chain((depth) => expression(kind, depth));
  const property = fc.asyncProperty(printable(trees), async ({ tree }) => {
    const values = Object.entries(await valuesOf(api, 'person', print(tree)));
    expect(values.map(([id, value]) => [id, shown(kind, value)])).toEqual(
      people.map((person) => [person.id, shown(kind, evaluate(tree, person))]),
    );
  });
  await fc.assert(property, { seed: 11, numRuns: ['datetime', 'date', 'ref'].includes(kind) ? 30 : 100 });
});

test.each([
  ['any condition', expression('boolean', 2), 80],
  ['comparisons of plain and indexed fields with literals', fieldCondition(), 200],
])('a filter passes exactly where the evaluator gives true: %s', async (_, trees, numRuns) => {
  const people = await loadPeople(api);
  const property = fc.asyncProperty(printable(trees), async ({ tree }) => {
    const passing = people.filter((person) => evaluate(tree, person) === true);
    expect(await idsWhere(api, 'person', print(tree))).toEqual(idsOf(passing));
  });
  await fc.assert(property, { seed: 12, numRuns });
});
