// These fetch packages and take minutes, so `npm run test:install` runs them apart. They check the last commit.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { afterAll, expect, jest, test } from '@jest/globals';
import { parse } from 'yaml';
import { freePort, isListening } from '#host';
import { Api } from '../support/api.js';
import { newDatabase } from '../support/database.js';
import { anOrder, newFolder, until } from '../support/helpers.js';
import { finish, launch } from '../support/processes.js';
import { OPERATOR_KEY } from '../support/server.js';

jest.setTimeout(600_000);

// The host's own Node, as a user has it, not the one that npm scripts get.
const PATH = process.env.PATH.split(delimiter)
  .filter((folder) => !folder.includes('node_modules'))
  .join(delimiter);
const withoutNpm = Object.entries(process.env).filter(([name]) => !name.startsWith('npm_'));
const run = ([program, ...args], cwd, path = PATH) =>
  execFileSync(program, args, {
    cwd,
    env: { ...Object.fromEntries(withoutNpm), PATH: path },
    encoding: 'utf8',
    stdio: 'pipe',
  });

const image = mkdtempSync(join(tmpdir(), 'relata-image-'));
afterAll(() => rmSync(image, { recursive: true }));

function clone() {
  const folder = newFolder();
  run(['git', 'clone', '--quiet', '.', folder], process.cwd());
  return folder;
}

function pack() {
  const folder = newFolder();
  run(['npm', 'pack', '--pack-destination', folder], process.cwd());
  return join(folder, readdirSync(folder)[0]);
}

async function placeOrderOn(server, position = 1) {
  const api = new Api(await server.url(), OPERATOR_KEY);
  expect((await api.send('PlaceOrder', anOrder())).position).toBe(position);
  expect((await api.call('GET', '/docs/swagger-ui.css')).status).toBe(200);
  return Number(new URL(api.url).port);
}

test.each([
  ['a packed file', pack],
  ['a git URL', () => `git+file://${clone()}`],
])('installed from %s, relata serve does the job, also after kill -9', async (_, source) => {
  const project = newFolder();
  writeFileSync(join(project, 'package.json'), '{}');
  run(['npm', 'install', source()], project);
  const env = { PATH, PORT: '0', RELATA_ADMIN_KEY: OPERATOR_KEY };
  const serve = () => launch(['node_modules/.bin/relata', 'serve'], env, { cwd: project });

  const killed = serve();
  const port = await placeOrderOn(killed);
  await killed.end('SIGKILL');
  await until(async () => expect(await isListening(port)).toBe(false));
  const again = serve();
  await placeOrderOn(again, 2);
  expect(await again.end()).toBe(0);
});

test("the Dockerfile's steps, run without an engine, give an API and a worker that pass their health checks", async () => {
  const dockerfile = readFileSync('Dockerfile', 'utf8');
  const [source, stage] = [clone(), newFolder()];
  for (const [, path] of readFileSync('.dockerignore', 'utf8').matchAll(/^!(.+)$/gm)) {
    cpSync(join(source, path), join(stage, path), { recursive: true });
  }
  for (const [, command] of dockerfile.matchAll(/^RUN (.+)$/gm)) run(['sh', '-c', command], stage, process.env.PATH);
  for (const [, path] of dockerfile.matchAll(/^COPY --from=build \/app\/(\S+)/gm)) {
    cpSync(join(stage, path), join(image, path), { recursive: true, verbatimSymlinks: true });
  }
  cpSync(process.execPath, join(image, 'node'));
  chmodSync(image, 0o755);

  const instruction = (name) => JSON.parse(new RegExp(`^${name} .*?(\\[.*)$`, 'm').exec(dockerfile)[1]);
  const { services } = parse(readFileSync('docker-compose.yml', 'utf8'), { merge: true });
  const asUser = { cwd: image, ...(process.getuid() === 0 && { uid: 65_534, gid: 65_534 }) };
  const settings = {
    PATH: image,
    DATABASE_URL: await newDatabase(),
    RELATA_ADMIN_KEY: OPERATOR_KEY,
    KAFKA_BROKERS: '',
  };
  for (const { command, environment } of [services.api, services.worker]) {
    const env = { ...environment, ...settings, PORT: String(await freePort()) };
    const health = async () => (await finish(launch(instruction('HEALTHCHECK'), env, asUser))).code;
    expect(await health()).not.toBe(0);
    const container = launch([...instruction('ENTRYPOINT'), ...command], env, asUser);
    await container.says(/Started/);
    expect(await health()).toBe(0);
    if (command[0] === 'api') await placeOrderOn(container);
  }
});
