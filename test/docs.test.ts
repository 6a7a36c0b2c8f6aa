import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { Database } from '#database';
import { VARIABLE_NAMES } from '#runtime';
import { WorkshopsModule } from '../examples/aggregate/workshops.module.js';
import { newFolder, times } from './support/helpers.js';
import { relata } from './support/processes.js';
import { useServer } from './support/server.js';

const read = (file) => readFileSync(file, 'utf8');

test("the README's first order works as written", async () => {
  const cwd = newFolder();
  const url = await relata(['serve'], {}, { cwd }).url();
  const [, script] = /```sh\n(KEY=.*?)```/s.exec(read('README.md'));
  const output = execFileSync('sh', ['-c', script.replaceAll('http://127.0.0.1:3000', url)], { cwd, stdio: 'pipe' });
  expect(String(output)).toMatch(/^\{"ref":"order\/1","version":1,"position":1\}\{"id":"1",.*"total":"13.50"/);
});

test('every link leads to a file, and every setting is documented', () => {
  const pages = ['README.md', ...readdirSync('docs').map((name) => join('docs', name))].filter((page) =>
    page.endsWith('.md'),
  );
  const links = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\(([^)#]+)/g)].map(([, link]) => join(dirname(page), link)),
  );
  expect(links.filter((link) => !existsSync(link))).toEqual([]);
  expect(VARIABLE_NAMES.filter((name) => !read('docs/running.md').includes(`\`${name}\``))).toEqual([]);
});

describe('the sample aggregate', () => {
  let api, server;
  useServer((...given) => ([api, server] = given), { modules: [WorkshopsModule] });

  test.each(readdirSync('examples/aggregate'))('%s is shown as it is', (name) => {
    expect(read('docs/adding-an-aggregate.md')).toContain(read(join('examples/aggregate', name)));
  });

  test('gets routes, a rule that holds in a race, history and documents', async () => {
    const { ref: workshop } = await api.send('OpenWorkshop', { seats: 3 });
    expect(await api.race(times(10, (n) => ['BookSeat', { workshop, attendee: `user/${n}` }]))).toEqual({
      ok: 3,
      'rule-violated': 7,
    });
    expect((await api.get(workshop)).attendees).toHaveLength(3);
    expect((await api.get(workshop, { asOf: 1 })).attendees).toEqual([]);
    expect(await api.history(workshop)).toHaveLength(4);
    expect(Object.keys((await api.read('/openapi.json')).paths)).toContain('/v1/commands/BookSeat');
    expect((await api.read('/asyncapi.json')).channels.workshop.address).toBe('relata.workshop');
    expect(await server.app.get(Database).schemaDrift()).toBe('');
  });

  test("lets a member book a seat for themselves, once the model's rules allow it", async () => {
    const { ref: workshop } = await api.send('OpenWorkshop', { seats: 3 });
    const ada = await api.issueKey({ actor: 'user/ada', roles: [] });
    expect((await ada.attempt('BookSeat', { workshop })).status).toBe(404);

    await api.send('ApplyModel', { model: { types: { workshop: { access: { read: true, update: true } } } } });
    await ada.send('BookSeat', { workshop });
    expect((await ada.attempt('BookSeat', { workshop, attendee: 'user/bo' })).status).toBe(403);
    expect((await ada.attempt('OpenWorkshop', { seats: 1 })).status).toBe(403);
    expect((await ada.get(workshop)).attendees).toEqual(['user/ada']);
  });
});
