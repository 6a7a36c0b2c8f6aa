import { existsSync, readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from '@jest/globals';
import { blocksIn, readPage } from '../samples/pages.js';
import { finish, relata } from '../support/processes.js';
import { useTenant } from '../support/shared.js';

const DATA = resolve('../shared/data/northwind');
const MODEL = resolve('examples/northwind/model.yaml');

let api;
useTenant((given) => (api = given));

async function run(args, cwd?) {
  const { code, stdout, stderr } = await finish(relata(args, { RELATA_URL: api.url, RELATA_KEY: api.key }, { cwd }));
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return stdout;
}

test("Northwind's model applies", async () => {
  await run(['model', 'apply', MODEL]);
  expect(await api.list('company')).toEqual([]);
});

// The data is no part of the project.
if (existsSync(DATA)) {
  test("the manual's commands import all of Northwind, and give its largest customers", async () => {
    const { code } = blocksIn(readPage('files').split('### Northwind')[1])[0];
    const commands = code
      .trim()
      .split('\n')
      .map((line) => line.split(' ').slice(1));
    const isFile = (name) => name.endsWith('.csv');
    expect(commands.flat().filter(isFile).sort()).toEqual(readdirSync(DATA).filter(isFile).sort());

    await run(['model', 'apply', MODEL]);
    const created = [];
    for (const args of commands) created.push(JSON.parse(await run(args, DATA)).created);
    expect(created).toEqual([4, 53, 8, 3, 29, 91, 77, 9, 49, 830]);
    const { items } = await api.read('/v1/aggregate/order', {
      by: 'customer:customer',
      value: 'total:sum(total)',
      sort: '-total',
      limit: 3,
    });
    expect(items).toEqual([
      { customer: 'customer/QUICK', total: '110277.32' },
      { customer: 'customer/ERNSH', total: '104875.00' },
      { customer: 'customer/SAVEA', total: '104361.96' },
    ]);
    expect((await api.get('territory/01581')).name).toBe('Westboro');
    expect(JSON.parse(await run(commands.at(-1), DATA))).toEqual({ created: 0, updated: 0, unchanged: 830 });
  });
}
