import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { NOW } from '../queries/support/people.js';
import { SetClock } from '../support/helpers.js';
import { startServer } from '../support/server.js';
import { randomQueries, ROUTE_NAMES } from './support/random-queries.js';
import { newTwin } from './support/twins.js';

// For a longer search, set these.
const SEED = Number(process.env.ACCESS_SEED ?? 1);
const RUNS = Number(process.env.ACCESS_RUNS ?? 8);

// Each of these is a union over every kind of ref, which takes long to plan.
const runsOf = (route) => (route === 'references' ? Math.ceil(RUNS / 2) : RUNS);

let server, left, right, full, bare;
beforeAll(async () => {
  server = await startServer({ clock: new SetClock(NOW) });
  [left, right, full, bare] = await Promise.all([
    newTwin(server, { seed: 2 * SEED }),
    newTwin(server, { seed: 2 * SEED + 1 }),
    newTwin(server, { seed: SEED, isMirrored: true }),
    newTwin(server, { seed: undefined, isMirrored: true }),
  ]);
});
afterAll(() => server.stop());

async function answersTo(api, query, pages) {
  const answers = [];
  let cursor;
  do {
    const { status, body } = await api.call('GET', query, { query: { cursor } });
    answers.push({ query: decodeURIComponent(query), status, body });
    cursor = body.next;
  } while (cursor && answers.length < pages);
  return answers;
}

test.each(ROUTE_NAMES)('%s: what is hidden changes no answer, cursor or error of a member', async (route) => {
  let [answered, isTold] = [0, false];
  for (const query of randomQueries(route, SEED, runsOf(route))) {
    const ask = (who) => Promise.all([left, right].map((twin) => answersTo(twin[who], query, 2)));
    const [one, other] = await ask('member');
    expect(one).toEqual(other);
    expect(one.filter(({ status }) => status >= 500)).toEqual([]);
    if (one[0].status === 200) answered++;
    if (isTold) continue;
    const [first, second] = await ask('admin');
    isTold = JSON.stringify(first) !== JSON.stringify(second);
  }
  expect(answered).toBeGreaterThan(runsOf(route) / 3);
  // Otherwise these queries would pass without any screen.
  expect(isTold).toBe(true);
});

/** Hidden changes make versions and entries, and an admin's cursor may have another form. */
function comparable(answers) {
  const without = (key, value) => (['_version', 'next'].includes(key) ? undefined : value);
  if (!answers[0].query.includes('_history')) return JSON.parse(JSON.stringify(answers, without));
  const entries = answers.flatMap(({ body }) => body.items ?? [body]);
  return entries.filter(({ changes }) => !changes || Object.keys(changes).length > 0);
}

test.each(ROUTE_NAMES)('%s: a member sees what an admin sees where only the visible part exists', async (route) => {
  for (const query of randomQueries(route, SEED + 1000, Math.ceil(runsOf(route) / 2))) {
    const pages = route === 'history' ? Infinity : 2;
    const [seen, all] = await Promise.all([full.member, bare.admin].map((api) => answersTo(api, query, pages)));
    expect(comparable(seen)).toEqual(comparable(all));
  }
});
