import fc from 'fast-check';
import { times } from '../../support/helpers.js';
import { Exact } from './evaluator.js';
import { load } from './records.js';

export const NOW = '2026-01-01T01:00:00Z';

const IDS = times(20, (n) => `${'aBéZ'[n % 4]}${n}`);
const DELETED = [IDS[2], IDS[9]];

/** Few values for each kind, so that ties are common. */
export const SAMPLES = {
  text: ['', 'a', 'A', 'ab', 'b a', 'Z', 'é', 'Éa', 'ä', "%_'", '\\', '～', '😀'],
  integer: [-7, -1, 0, 1, 2, 3, 10],
  decimal: ['-2.5', '0.00', '0.1', '0.2', '1.0', '1.50', '3', '0.00000000000000000001', '12345678901234567890.123'],
  boolean: [true, false],
  date: ['0987-06-05', '2024-02-29', '2025-12-31', '2026-01-01'],
  datetime: ['2024-02-29T12:00:00Z', '2025-12-31T23:59:59.999Z', '2026-01-01T00:00:00Z', '2026-01-01T01:00:00+02:00'],
  ref: IDS.slice(0, 7).map((id) => `person/${id}`),
};

/** A plain and an indexed field of each kind. */
export const FIELDS = {
  text: ['name', 'nick'],
  integer: ['age', 'rank'],
  decimal: ['rate', 'fee'],
  boolean: ['active', 'vip'],
  date: ['born', 'joined'],
  datetime: ['seen', 'paid'],
  ref: ['boss', 'mentor'],
};

export const REVERSES = { boss: 'reports', mentor: 'pupils' };

const FIELD_KINDS = Object.entries(FIELDS).flatMap(([kind, names]) => names.map((name) => [name, kind]));

/** A value of the API, as the evaluator holds it. */
export function held(kind, value) {
  if (value === null) return null;
  if (kind === 'integer' || kind === 'decimal') return Exact(value);
  return kind === 'date' || kind === 'datetime' ? new Date(value) : value;
}

function specOf(name, kind) {
  const ref = kind === 'ref' && { to: 'person', reverse: REVERSES[name], loose: true, onDelete: 'keep' };
  return { kind, index: name === FIELDS[kind][1], ...ref };
}

/** Stores people with random values, and answers the live ones by id, as the evaluator holds them. */
export async function loadPeople(api, texts = SAMPLES.text) {
  const samples = { ...SAMPLES, text: texts };
  const valueOf = (kind) => fc.option(fc.constantFrom(...samples[kind]), { freq: 4 });
  const anyone = fc.record(Object.fromEntries(FIELD_KINDS.map(([name, kind]) => [name, valueOf(kind)])));
  const inputs = fc.sample(fc.noBias(anyone), { seed: 1, numRuns: IDS.length }).map((fields) => ({ ...fields }));
  const fields = Object.fromEntries(FIELD_KINDS.map(([name, kind]) => [name, specOf(name, kind)]));
  await load(api, { person: { fields } }, Object.fromEntries(IDS.map((id, n) => [`person/${id}`, inputs[n]])));
  await api.sendAll(DELETED.map((id) => ['DeleteRecord', { ref: `person/${id}` }]));

  const people = IDS.map((id, n) => ({
    id,
    _ref: `person/${id}`,
    ...Object.fromEntries(FIELD_KINDS.map(([name, kind]) => [name, held(kind, inputs[n][name])])),
  }));
  const live = people.filter(({ id }) => !DELETED.includes(id)).sort((a, b) => (a.id < b.id ? -1 : 1));
  for (const [name, reverse] of Object.entries(REVERSES)) {
    for (const person of people) person[name] = people.find(({ _ref }) => _ref === person[name]) ?? null;
    for (const person of people) person[reverse] = live.filter((other) => other[name] === person);
  }
  return live;
}
