// Brings a checkout up to date: `node scripts/ensure.js installed built`. Runs on Node 20, before any install.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const LOCK = '.ensure.lock';
const LOCK_LIFE_MS = 600_000;
const STEPS = {
  installed: {
    command: 'npm ci --include=dev --loglevel=error',
    inputs: ['package-lock.json'],
    output: 'node_modules',
  },
  built: {
    command: 'npm run build',
    inputs: ['apps', 'libs', 'examples', 'tsconfig.json', 'package-lock.json'],
    output: 'dist',
  },
  peers: {
    command: 'npm ci --prefix bench --include=dev --loglevel=error',
    inputs: ['bench/package-lock.json'],
    output: 'bench/node_modules',
  },
};

function filesIn(path) {
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path)
    .sort()
    .flatMap((name) => filesIn(join(path, name)));
}

function digest(inputs) {
  const hash = createHash('sha256');
  for (const file of inputs.filter(existsSync).flatMap(filesIn)) hash.update(file).update(readFileSync(file));
  return hash.digest('hex');
}

function ensure({ command, inputs, output }) {
  const stamp = join(output, '.inputs');
  const current = digest(inputs);
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === current) return;

  console.error(`> ${command}`);
  // Standard output stays clean for `npm pack`, whose last line scripts read.
  const { status } = spawnSync(command, { shell: true, stdio: ['ignore', process.stderr, process.stderr] });
  if (status !== 0) process.exit(status ?? 1);
  writeFileSync(stamp, current);
}

function isHeld() {
  try {
    return process.kill(Number(readFileSync(LOCK, 'utf8')), 0) && Date.now() - statSync(LOCK).mtimeMs < LOCK_LIFE_MS;
  } catch {
    return false;
  }
}

/** `npm start` and `npm run kafka` may well be started side by side in a fresh clone. */
async function lock() {
  for (;;) {
    try {
      writeFileSync(LOCK, String(process.pid), { flag: 'wx' });
      break;
    } catch (error) {
      if (error.code !== 'EEXIST') return;
      if (isHeld()) await sleep(250);
      else rmSync(LOCK, { force: true });
    }
  }
  process.on('exit', () => rmSync(LOCK, { force: true }));
  // An install runs this script again, to build.
  process.env.RELATA_ENSURE_LOCKED = 'true';
}

if (!process.env.RELATA_ENSURE_LOCKED) await lock();
for (const name of process.argv.slice(2)) ensure(STEPS[name]);
