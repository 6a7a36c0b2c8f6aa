import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { create, idsOf, load, refusalOf } from '../queries/support/records.js';
import { times } from '../support/helpers.js';
import { useServer } from '../support/server.js';
import { statementsDuring } from '../support/statements.js';
import { comment, like, remove, reply, sendMany, threadOf, uncomment } from './support.js';

let api, server;
useServer((...given) => ([api, server] = given));

const post = 'post/1';
const outline = (items) => items.map(({ id, depth, text }) => `${id}@${depth}${text === null ? ' deleted' : ''}`);

test('a deleted comment keeps its place as long as a reply needs it', async () => {
  await api.sendAll([
    comment('a', post, { mentions: ['user/x'] }),
    comment('z', post),
    reply('b', post, 'a'),
    reply('c', post, 'b'),
    reply('d', post, 'a'),
    uncomment('a'),
    uncomment('b'),
  ]);
  expect(outline(await threadOf(api, post))).toEqual(['a@0 deleted', 'b@1 deleted', 'c@2', 'd@1', 'z@0']);
  expect((await threadOf(api, post))[0].mentions).toEqual([]);
  expect(idsOf(await api.list('comment'))).toEqual(['c', 'd', 'z']);
  await api.send(...uncomment('c'));
  expect(outline(await threadOf(api, post))).toEqual(['a@0 deleted', 'd@1', 'z@0']);
  await api.sendAll([uncomment('d'), uncomment('d')]);
  expect(outline(await threadOf(api, post))).toEqual(['z@0']);
});

function plainThread(comments, parent = null, depth = 0) {
  return comments
    .filter((one) => one.parent === parent)
    .flatMap(({ id, text }) => {
      const replies = plainThread(comments, id, depth + 1);
      return text === null && replies.length === 0 ? [] : [{ id, depth, text }, ...replies];
    });
}

test('pages of any size, filtered or not, give the thread of a plain reference', async () => {
  const step = fc.record({ kind: fc.constantFrom('start', 'reply', 'reply', 'delete'), pick: fc.nat(), id: fc.nat(9) });
  let run = 0;
  const property = fc.asyncProperty(
    fc.array(step, { minLength: 10, maxLength: 40 }),
    fc.integer({ min: 1, max: 7 }),
    async (steps, limit) => {
      const target = `post/${run++}`;
      const comments = [];
      const commands = steps.map(({ kind, pick, id: prefix }, n) => {
        const live = comments.filter(({ text }) => text !== null);
        const picked = kind === 'start' ? undefined : live[pick % live.length];
        if (picked && kind === 'delete') return ((picked.text = null), uncomment(picked.id));
        const [id, text] = [`${prefix}/${run}-${n}`, pick % 3 ? 'plain' : 'rare'];
        comments.push({ id, text, parent: picked?.id ?? null });
        return picked ? reply(id, target, picked.id, { text }) : comment(id, target, { text });
      });
      await api.sendAll(commands);

      const all = plainThread(comments);
      const rare = all.filter(({ text }) => text === 'rare');
      for (const [query, expected] of [
        [{}, all],
        [pickOf(run), rare],
      ]) {
        expect(await threadOf(api, target, { ...query, limit })).toMatchObject(expected);
        expect((await api.read(`/v1/threads/${target}`, { ...query, count: true })).count).toBe(expected.length);
      }
    },
  );
  const pickOf = (n) => (n % 2 ? { filter: "text == 'rare'" } : { search: 'RARE' });
  await fc.assert(property, { seed: 20_261_010, numRuns: 12, endOnFailure: true });
});

test('a page goes on after a comment that has left the thread since', async () => {
  await api.sendAll([comment('a', post), reply('b', post, 'a'), comment('c', post)]);
  const { next: cursor } = await api.read(`/v1/threads/${post}`, { limit: 2 });
  await api.sendAll([uncomment('a'), uncomment('b')]);
  expect(outline((await api.read(`/v1/threads/${post}`, { cursor })).items)).toEqual(['c@0']);
});

test('a thread 2,100 deep is paged in a fixed number of statements', async () => {
  const deep = times(2100, (n) => (n ? reply(`${n}`, post, n - 1) : comment('0', post)));
  await sendMany(api, [...deep, comment('last', post)]);
  expect(outline(await threadOf(api, post, { limit: 700, fields: 'depth' }))).toEqual([
    ...times(2100, (n) => `${n}@${n}`),
    'last@0',
  ]);

  const statementsFor = async (limit) => {
    const statements = await statementsDuring(async () => {
      const { items } = await api.read(`/v1/threads/${post}`, { limit, count: true, include: 'parent,_tally,replies' });
      expect(items).toHaveLength(limit);
    });
    return statements.length;
  };
  const few = await statementsFor(5);
  expect(few).toBeGreaterThan(0);
  expect(await statementsFor(500)).toBe(few);

  await api.sendAll(times(50, (n) => uncomment(2050 + n)));
  expect((await api.read(`/v1/threads/${post}`, { count: true, limit: 1 })).count).toBe(2051);
});

test('replies that race deletes are refused or stay in the thread', async () => {
  await api.sendAll(times(10, (n) => [comment(`p${n}`, post), reply(`q${n}`, post, `p${n}`)]).flat());
  const racing = times(10, (n) => {
    const commands = [uncomment(`p${n}`), uncomment(`q${n}`)];
    return commands.toSpliced(n % 3, 0, reply(`r${n}`, post, `q${n}`));
  });
  const { ok, ...refused } = await api.race(racing.flat());
  expect(ok + (refused['unknown-reference'] ?? 0)).toBe(30);
  const expected = idsOf(await api.list('comment')).flatMap(([, n]) => [
    `p${n}@0 deleted`,
    `q${n}@1 deleted`,
    `r${n}@2`,
  ]);
  expect(outline(await threadOf(api, post))).toEqual(expected);
  expect(await api.race(times(8, () => comment('same', post)))).toEqual({ ok: 1, 'already-exists': 7 });
});

test('a comment is edited with a history, and is voted on like anything else', async () => {
  const ref = 'comment/a';
  const { position: asOf } = await api.send(...comment('a', post, { mentions: ['user/x', 'user/x'] }));
  const edit = ['EditComment', { comment: ref, text: 'New', expectedVersion: 1 }];
  expect(await api.race([edit, edit, edit])).toEqual({ ok: 1, 'version-conflict': 2 });
  expect((await api.send('EditComment', { comment: ref, text: 'New' })).version).toBe(2);
  await api.sendAll([
    like('user/x', ref),
    ['CastVote', { target: ref, value: -1 }],
    ['Rate', { target: ref, stars: 4 }],
  ]);
  expect(await threadOf(api, post, { include: '_tally' })).toMatchObject([
    { text: 'New', mentions: ['user/x'], _tally: { likes: 1, score: -1, ratingAverage: '4' } },
  ]);
  expect((await api.get(ref, { asOf })).text).toBe('Text a');
  expect(await api.history(ref)).toHaveLength(2);
});

test('a refusal names its cause', async () => {
  await load(api, { post: {} }, { [post]: {}, 'post/2': {} });
  await api.sendAll([comment('a', post), comment('gone', post), uncomment('gone')]);
  const mentions = (count) => times(count, (n) => `user/${n}`);
  for (const [command, code, cause] of [
    [reply('x', 'post/2', 'a'), 'rule-violated', 'is under post/1'],
    [reply('x', post, 'gone'), 'unknown-reference', 'comment/gone is deleted'],
    [reply('x', post, 'x'), 'unknown-reference', 'comment/x does not exist'],
    [comment('x', 'post/3'), 'unknown-reference', 'post/3'],
    [comment('x', post, { parent: post }), 'invalid', 'parent'],
    [comment('gone', post), 'already-exists', 'comment/gone'],
    [comment('x', post, { text: 'x'.repeat(20_001) }), 'invalid', '20000 characters'],
    [comment('x', post, { text: ' \n' }), 'invalid', 'blank'],
    [comment('x', post, { text: 'a\0' }), 'invalid', 'text'],
    [comment('x', post, { mentions: mentions(101) }), 'invalid', 'may have 100'],
    [comment('x', post, { mentions: ['post/3'] }), 'unknown-reference', 'post/3'],
    [['EditComment', { comment: 'comment/a', text: 'x', mentions: mentions(101) }], 'invalid', 'may have 100'],
    [['EditComment', { comment: 'comment/gone', text: 'x' }], 'not-found', 'is deleted'],
    [['EditComment', { comment: 'comment/x', text: 'x' }], 'not-found', 'comment/x'],
    [uncomment('x'), 'not-found', 'comment/x'],
    [remove('comment/a'), 'invalid', 'comment'],
  ]) {
    expect(await api.refusal(...command)).toMatchObject({ code, detail: expect.stringContaining(cause) });
  }
  await api.send(...comment('x', post, { text: '🙂'.repeat(20_000), mentions: mentions(100) }));
});

test('a thread takes only its own cursors, and is not found without its target', async () => {
  await load(api, { post: {} }, { [post]: {}, 'post/a/b': {} });
  await api.sendAll([comment('a', post), comment('b', post), comment('c', 'post/a/b'), remove('post/a/b')]);
  const { next } = await api.read(`/v1/threads/${post}`, { limit: 1 });
  for (const query of [{ cursor: next }, { cursor: 'x' }, { sort: 'id' }, { filter: 'nope' }, { limit: 1001 }])
    await refusalOf(api, '/v1/threads/page/1', query);
  for (const path of ['post/2', 'post/a%2Fb', 'post%2Fa/b', 'page/%00', `page/${'x'.repeat(129)}`])
    expect([path, (await api.problemAt(`/v1/threads/${path}`)).status]).toEqual([path, 404]);
  expect(await threadOf(await server.operator.newTenant(), post)).toEqual([]);
});

const STACK_EXCHANGE = '../shared/data/stackexchange-conlang-meta';
const ENTITIES = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };

function rowsIn(file) {
  const decode = (text) =>
    text.replace(/&(#?)(\w+);/g, (_, isCode, name) => (isCode ? String.fromCodePoint(+`0${name}`) : ENTITIES[name]));
  return Array.from(readFileSync(`${STACK_EXCHANGE}/${file}`, 'utf8').matchAll(/<row .*/g), ([row]) =>
    Object.fromEntries(row.matchAll(/(\w+)="([^"]*)"/g).map(([, name, value]) => [name, decode(value)])),
  );
}

// The data is no part of the project, and a skipped test would fail CI.
if (existsSync(STACK_EXCHANGE)) {
  test("each Stack Exchange thread is as long as its post's CommentCount", async () => {
    const [posts, comments] = [rowsIn('Posts.xml'), rowsIn('Comments.xml')];
    expect(Math.min(posts.length, comments.length)).toBeGreaterThan(50);
    await load(api, { post: { fields: { body: { kind: 'text' } } } });
    await create(api, Object.fromEntries(posts.map(({ Id, Body }) => [`post/${Id}`, { body: Body }])));
    await sendMany(
      api,
      comments.map(({ Id, PostId, Text, UserId = 'unknown' }) =>
        comment(Id, `post/${PostId}`, { text: Text, author: `user/${UserId}` }),
      ),
    );
    for (const { Id, CommentCount } of posts) {
      const texts = (await threadOf(api, `post/${Id}`)).map(({ text }) => text);
      expect(texts).toHaveLength(Number(CommentCount));
      expect(texts).toEqual(comments.filter(({ PostId }) => PostId === Id).map(({ Text }) => Text));
    }
  });
}
