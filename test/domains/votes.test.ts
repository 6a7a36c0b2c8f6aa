import { expect, test } from '@jest/globals';
import { times } from '../support/helpers.js';
import { useTenant } from '../support/shared.js';

let api;
useTenant((tenant) => (api = tenant));

const target = 'post/1';
const tally = (query?) => api.get(`tally/${target}`, query);
const nothing = { target, up: 0, down: 0, score: 0, likes: 0, ratings: 0, ratingAverage: null, views: 0 };

test('a target without votes has a tally of zeros, unless it cannot exist', async () => {
  expect(await tally()).toMatchObject({ ...nothing, id: target, _ref: 'tally/post/1', _version: 0 });
  expect((await api.problemAt('/v1/data/tally/order%2Fx')).code).toBe('not-found');
  expect((await api.problemAt('/v1/data/tally/no-ref')).code).toBe('not-found');
  expect((await api.refusal('Like', { target: 'order/x' })).code).toBe('unknown-reference');
});

test("a voter's vote, like and rating are one resource, and independent", async () => {
  const as = { 'relata-actor': 'user/ada' };
  const { ref } = await api.send('CastVote', { target, value: 1 }, as);
  await api.send('Like', { target, voter: 'user/ada' });
  await api.send('Rate', { target, stars: 2 }, as);
  await api.send('RetractVote', { target }, as);
  expect(await api.list('vote')).toMatchObject([
    { _ref: ref, target, voter: 'user/ada', value: null, liked: true, stars: 2 },
  ]);
  expect(await tally()).toMatchObject({ ...nothing, likes: 1, ratings: 1, ratingAverage: '2' });
});

test('repeating an opinion, or taking back none, appends nothing', async () => {
  expect(await api.send('RetractVote', { target })).toMatchObject({ version: 0, position: 0 });
  await api.send('Unlike', { target });
  const opinions = [
    ['CastVote', { target, value: -1 }],
    ['Like', { target }],
    ['Rate', { target, stars: 5 }],
  ];
  await api.sendAll([...opinions, ...opinions]);
  expect(await api.head()).toBe(3);
});

test('the tally equals the votes after a storm of changes', async () => {
  const acts = [['CastVote', { value: 1 }], ['CastVote', { value: -1 }], ['RetractVote'], ['Like'], ['Unlike']];
  const storm = times(400, (n) => [acts[n % 5][0], { target, voter: `user/${n % 23}`, ...acts[n % 5][1] }]);
  expect(await api.race([...storm, ...times(30, () => ['RecordView', { target }])])).toEqual({ ok: 430 });
  const votes = await api.list('vote');
  const [up, down] = [1, -1].map((value) => votes.filter((vote) => vote.value === value).length);
  const likes = votes.filter(({ liked }) => liked).length;
  expect(await tally()).toMatchObject({ up, down, score: up - down, likes, views: 30 });
});

test('no stream grows with a target', async () => {
  await api.sendAll(times(20, (n) => (n % 2 ? ['RecordView', { target }] : ['Like', { target, voter: `user/${n}` }])));
  expect(new Set((await api.events()).map(({ version }) => version))).toEqual(new Set([1]));
});

test('a past tally is summed over more voters than one page of streams', async () => {
  const rate = (n) => ['Rate', { target, voter: `user/${n}`, stars: n % 3 ? 4 : 5 }];
  await api.sendAll(times(900, rate));
  const { position } = (await api.sendAll(times(300, (n) => rate(900 + n)))).at(-1);
  const then = await tally();
  await api.sendAll([
    ['Rate', { target, voter: 'user/0', stars: 1 }],
    ['RecordView', { target }],
  ]);
  expect(then).toMatchObject({ ratings: 1200, ratingAverage: '4.3333333333333333' });
  expect(await tally({ asOf: position })).toEqual(then);
  expect(await tally({ asOf: 0 })).toMatchObject(nothing);
});

test.each([
  ['CastVote', { value: 0 }],
  ['CastVote', { value: '1' }],
  ['Rate', { stars: 6 }],
  ['Rate', { stars: 2.5 }],
])('%s %j is invalid', async (name, values) => {
  expect((await api.refusal(name, { target, ...values })).errors[0].path).toBe(Object.keys(values)[0]);
});
