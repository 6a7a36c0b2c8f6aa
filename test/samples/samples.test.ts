import { readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { parse } from 'yaml';
import { finish, relata } from '../support/processes.js';
import { useTenant } from '../support/shared.js';
import { blocksIn, commandsIn, exchangeIn, readPage, recipesIn } from './pages.js';

let api;
useTenant((given) => (api = given));

const RUNNERS = {
  async yaml(code) {
    const content = parse(code);
    await (Array.isArray(content) ? api.sendAll(commandsIn(content)) : api.send('ApplyModel', { model: content }));
  },

  async http(code) {
    const { member, method, address, body, shown } = exchangeIn(code);
    const caller = member ? await api.issueKey(member) : api;
    const answer = await caller.call(method, address, { body });
    // A problem's own words explain a wrong status best.
    if (answer.status !== shown.status) throw new Error(`${code}\ngot ${answer.status} ${JSON.stringify(answer.body)}`);
    // This lets objects leave properties out, and holds arrays to their length.
    expect(answer.body).toMatchObject(shown.body);
  },

  async console(code) {
    const [, args, stdout] = /^\$ node bin\/relata\.js (.*?)\n(.*)$/s.exec(code);
    const result = await finish(relata(args.split(' '), { RELATA_URL: api.url, RELATA_KEY: api.key }));
    expect(result).toEqual({ code: 0, stdout, stderr: '' });
  },
};

async function run(blocks) {
  for (const { language, code } of blocks) await RUNNERS[language](code);
}

test('the tour of the shop gets the answers that it shows', async () => {
  const blocks = blocksIn(readPage('shop'));
  expect(blocks.map(({ language }) => language).join(' ')).toMatch(/^console( http)+$/);
  await run(blocks);
});

test('the forum gets the answers that the community page shows', async () => {
  await run(blocksIn(readPage('community')));

  await api.send('RestoreRecord', { ref: 'board/garden' });
  expect(await api.get('topic/roses')).toMatchObject({ commentCount: 3 });
  expect(await api.get('member/bo')).toMatchObject({ reputation: 1 });
});

test("the forum's rules let members take part, and keep drafts and moderation from them", async () => {
  await api.send('ApplyModel', { model: parse(readFileSync('examples/forum/model.yaml', 'utf8')) });
  const [ada, bo, moderator] = await Promise.all([
    api.issueKey({ actor: 'member/ada', roles: [] }),
    api.issueKey({ actor: 'member/bo', roles: [] }),
    api.issueKey({ actor: 'member/cy', roles: ['moderator'] }),
  ]);
  await moderator.sendAll(
    commandsIn([
      { 'member/cy': { name: 'Cy' } },
      { 'board/garden': { name: 'Garden' } },
      { 'announcement/fair': { author: 'cy', title: 'Fair', date: '2025-05-01' } },
      { 'announcement/plan': { author: 'cy', title: 'Plan', date: '2025-06-01' } },
      { Publish: { ref: 'announcement/fair' } },
    ]),
  );
  await ada.sendAll(
    commandsIn([
      { 'member/ada': { name: 'Ada' } },
      { 'topic/roses': { board: 'garden', author: 'ada', title: 'Roses' } },
    ]),
  );
  await bo.sendAll(
    commandsIn([
      { 'member/bo': { name: 'Bo' } },
      { Follow: { target: 'member/ada' } },
      { CastVote: { target: 'topic/roses', value: 1 } },
      { PostComment: { id: 'a', target: 'topic/roses', text: 'In March.' } },
    ]),
  );

  expect(await ada.get('member/ada')).toMatchObject({ reputation: 1 });
  expect(await ada.list('vote')).toEqual([]);
  expect(await bo.list('announcement')).toEqual([]);
  expect(await bo.list('announcement', { view: 'published' })).toMatchObject([{ id: 'fair' }]);
  expect((await bo.attempt('DeleteRecord', { ref: 'topic/roses' })).status).toBe(403);
  expect((await ada.attempt('DeleteComment', { comment: 'comment/a' })).status).toBe(403);
  await moderator.send('DeleteComment', { comment: 'comment/a' });
});

test.each(['access', 'security'])('the %s page gets the answers that it shows', async (name) => {
  const blocks = blocksIn(readPage(name));
  expect(blocks.map(({ language }) => language).join(' ')).toMatch(/^yaml yaml( http)+$/);
  await run(blocks);
});

test('the access page says what every command needs', async () => {
  const [, table] = readPage('access').split('## What each command needs');
  const commands = Object.keys((await api.read('/openapi.json')).paths).flatMap(
    (path) => /^\/v1\/commands\/(\w+)$/.exec(path)?.[1] ?? [],
  );
  expect(commands).toContain('EraseRecord');
  expect(commands.filter((name) => !table.includes(`\`${name}\``))).toEqual([]);
});

describe('the cookbook', () => {
  const page = readPage('cookbook');
  const recipes = recipesIn(page);

  test('has no sample outside a recipe', () => {
    expect(recipes.flatMap(({ blocks }) => blocks)).toEqual(blocksIn(page));
  });

  test.each(recipes.map(({ question, blocks }) => [question, blocks]))('%s', async (question, blocks) => {
    expect(question).toMatch(/\?$/);
    expect(blocks.map(({ language }) => language).join(' ')).toMatch(/^yaml (yaml )?http$/);
    await run(blocks);
  });
});

test.each(['GET /v1/catalog\n', '200 {"items": []}\n'])('the sample %j is refused as incomplete', (code) => {
  expect(() => exchangeIn(code)).toThrow('needs a request and an answer');
});
