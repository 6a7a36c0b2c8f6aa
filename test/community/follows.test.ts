import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { create, idsOf, idsWhere, load } from '../queries/support/records.js';
import { times } from '../support/helpers.js';
import { useTenant } from '../support/shared.js';
import { block, expectSameAfterRebuild, follow, merge, remove, unblock, unfollow } from './support.js';

let api, server;
useTenant((...given) => ([api, server] = given));

const [a, b, c, d] = ['user/a', 'user/b', 'user/c', 'user/d'];
const loadUsers = (user = {}) => load(api, { user }, { [a]: {}, [b]: {}, [c]: {}, [d]: {} });

const followsOf = async (client) =>
  (await client.list('follow')).map(({ follower, target, mutual }) => `${follower} ${target} ${mutual}`).sort();

async function countsOf(ref, query?, client = api) {
  const { followers, following, friends } = await client.get(`followTally/${ref}`, query);
  return [followers, following, friends];
}

test('a follow is mutual while it is returned, and repeating a command writes nothing', async () => {
  await api.sendAll([follow(a, b), follow(b, a), follow(c, a)]);
  expect(await followsOf(api)).toEqual([`${a} ${b} true`, `${b} ${a} true`, `${c} ${a} false`]);
  const head = await api.head();
  await api.sendAll([follow(a, b), unfollow(a, c), unblock(a, b)]);
  expect(await api.head()).toBe(head);

  await api.send(...unfollow(b, a));
  expect(await followsOf(api)).toEqual([`${a} ${b} false`, `${c} ${a} false`]);
  expect(await api.list('follow', { deleted: 'only' })).toMatchObject([{ follower: b, mutual: false }]);
  expect([await countsOf(a), await countsOf(a, { asOf: head })]).toEqual([
    [1, 1, 0],
    [2, 1, 1],
  ]);
});

test('the actor follows by default', async () => {
  await api.send('Follow', { target: b }, { 'relata-actor': a });
  expect(await followsOf(api)).toEqual([`${a} ${b} false`]);
});

test('a block ends the follows both ways and prevents new ones until it is lifted', async () => {
  await api.sendAll([follow(a, b), follow(b, a), block(a, b), block(b, a), unblock(b, a)]);
  expect(await followsOf(api)).toEqual([]);
  for (const command of [follow(a, b), follow(b, a)]) {
    expect(await api.refusal(...command)).toMatchObject({
      rule: 'blockPreventsFollow',
      detail: expect.stringContaining(`${a} has blocked ${b}`),
    });
  }
  await api.sendAll([unblock(a, b), follow(b, a)]);
  expect(await followsOf(api)).toEqual([`${b} ${a} false`]);
});

test('nobody follows or blocks themselves, by any name, nor what is not there', async () => {
  await load(api, { user: {}, admin: { extends: 'user' } }, { 'admin/a': {}, [b]: {} });
  await api.send(...remove(b));
  expect(await api.brokenRule(...follow('admin/a', a))).toBe('noSelfFollow');
  expect(await api.brokenRule(...block(a, 'admin/a'))).toBe('noSelfBlock');
  for (const command of [follow(a, b), follow(b, a), follow(a, c), block(a, c)])
    expect((await api.refusal(...command)).code).toBe('unknown-reference');
  for (const input of [{}, { target: 'a' }, { target: a, follower: '' }, { target: a, mutual: true }])
    expect((await api.refusal('Follow', input)).code).toBe('invalid');
});

test('counts filter, sort and are included, also for those without a follow', async () => {
  await loadUsers();
  await api.sendAll([follow(a, c), follow(b, c), follow(c, b)]);
  expect(await idsWhere(api, 'user', '_followTally.followers == 0')).toEqual(['a', 'd']);
  expect(await idsWhere(api, 'user', '_followTally.friends > 0')).toEqual(['b', 'c']);
  expect(await idsWhere(api, 'user', `following.exists(f, f.target == '${c}')`)).toEqual(['a', 'b']);
  const sort = '-_followTally.followers,_followTally.following';
  expect(idsOf(await api.list('user', { sort, limit: 1 }))).toEqual(['c', 'b', 'd', 'a']);
  expect((await api.get(d, { include: '_followTally' }))._followTally).toMatchObject({ followers: 0, friends: 0 });
});

test('a rule on a count holds against racing follows and a merge', async () => {
  await loadUsers({ rules: { smallCircle: '_followTally.followers <= 3' } });
  expect(await api.race(times(12, (n) => follow(`fan/${n}`, a)))).toEqual({ ok: 3, 'rule-violated': 9 });
  await api.send(...follow('fan/other', b));
  expect(await api.brokenRule(...merge(b, a))).toBe('smallCircle');
});

test('stored totals follow both ends of a follow, and the past keeps its own', async () => {
  const stored = (compute) => ({ kind: 'integer', compute, index: true });
  await loadUsers({
    fields: {
      fans: stored('_followTally.followers'),
      pals: stored('_followTally.friends'),
      listed: stored('following.filter(f, f.mutual).size()'),
      reach: stored('followers.map(f, f.follower._followTally.followers).sum()'),
    },
  });
  const totals = ({ fans, pals, listed, reach }) => [fans, pals, listed, reach];
  await api.sendAll([follow(a, b), follow(b, a), follow(c, b), follow(d, a)]);
  const asOf = await api.head();
  expect(totals(await api.get(a))).toEqual([2, 1, 1, 2]);
  await api.sendAll([block(b, a), follow(c, d)]);
  expect(totals(await api.get(a))).toEqual([1, 0, 0, 1]);
  expect(totals(await api.get(a, { asOf }))).toEqual([2, 1, 1, 2]);
  await create(api, { 'user/e': {} });
  expect(await idsWhere(api, 'user', 'fans == 0')).toEqual(['c', 'e']);
  await expectSameAfterRebuild(server, api);
});

test('racing follows and blocks leave what the log says, with counts to match at any position', async () => {
  const users = [a, b, c, d];
  const command = fc
    .tuple(
      fc.constantFrom(follow, follow, follow, unfollow, block, unblock, unblock),
      fc.shuffledSubarray(users, { minLength: 2, maxLength: 2 }),
    )
    .map(([make, ends]) => make(...ends));
  const wave = fc.array(command, { minLength: 12, maxLength: 12 });

  for (const waves of fc.sample(fc.array(wave, { minLength: 4, maxLength: 4 }), { seed: 10, numRuns: 2 })) {
    const client = await server.operator.newTenant();
    const seen = [];
    for (const commands of waves) {
      expect(['ok', 'rule-violated']).toEqual(expect.arrayContaining(Object.keys(await client.race(commands))));
      const [follows, blocks] = [await client.list('follow'), await client.list('followBlock')];
      const has = (from, to) => follows.some(({ follower, target }) => follower === from && target === to);
      for (const { follower, target, mutual } of follows) expect(mutual).toBe(has(target, follower));
      expect(blocks.filter(({ blocker, target }) => has(blocker, target) || has(target, blocker))).toEqual([]);

      const counts = users.map((user) =>
        [(other) => has(other, user), (other) => has(user, other), (other) => has(user, other) && has(other, user)].map(
          (isCounted) => users.filter(isCounted).length,
        ),
      );
      expect(await Promise.all(users.map((user) => countsOf(user, {}, client)))).toEqual(counts);
      seen.push([await client.head(), counts]);
    }
    for (const [asOf, counts] of seen)
      expect(await Promise.all(users.map((user) => countsOf(user, { asOf }, client)))).toEqual(counts);
  }
});
