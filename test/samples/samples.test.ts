import { describe, expect, test } from '@jest/globals';
import { parse } from 'yaml';
import { finish, relata } from '../support/processes.js';
import { useServer } from '../support/server.js';
import { blocksIn, commandsIn, exchangeIn, readPage, recipesIn } from './pages.js';

let api;
useServer((given) => (api = given));

const RUNNERS = {
  async yaml(code) {
    const content = parse(code);
    await (Array.isArray(content) ? api.sendAll(commandsIn(content)) : api.send('ApplyModel', { model: content }));
  },

  async http(code) {
    const { method, address, body, shown } = exchangeIn(code);
    const answer = await api.call(method, address, { body });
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
