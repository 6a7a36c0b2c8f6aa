import { parseArgs } from 'node:util';
import { TURNS_PER_ROUND } from './growth.ts';
import { SCENARIOS } from './scenarios/index.ts';
import { SERVICES } from './services/index.ts';
import { commands } from './suites/commands.ts';
import { SUITES } from './suites/index.ts';
import type { Settings, Suite } from './suites/suite.ts';

export interface Options extends Settings {
  readonly suites: readonly Suite[];
  readonly help: boolean;
}

export class UsageError extends Error {}

const FLAGS = {
  suite: { type: 'string', multiple: true },
  scale: { type: 'string', default: '1' },
  seconds: { type: 'string', default: '5' },
  rounds: { type: 'string', default: '3' },
  connections: { type: 'string', default: '1,64' },
  only: { type: 'string', multiple: true },
  help: { type: 'boolean', default: false },
} as const;

const NAMES = [...SCENARIOS, ...SERVICES].map(({ name }) => name);
const SUITE_NAMES = SUITES.map(({ name }) => name);

/** Any less would leave the smaller set of records without a page before its last. */
const SMALLEST_SCALE = 0.01;

export const USAGE = `Usage: npm run bench -- [flags]

  --suite NAME,NAME  Only these suites: ${SUITE_NAMES.join(', ')}
  --scale X          Shrinks the loaded data for a trial: ${SMALLEST_SCALE} to 1 (default ${FLAGS.scale.default})
  --seconds N        Length of each round of a rate, and of its warm-up (default ${FLAGS.seconds.default})
  --rounds N         Rounds for each rate; a latency gets ${TURNS_PER_ROUND} short turns for each (default ${FLAGS.rounds.default})
  --connections N,N  Connection counts of the commands suite (default ${FLAGS.connections.default})
  --only NAME,NAME   Only these scenarios or services of the commands suite, which it runs alone by default:
                     ${NAMES.join(', ')}

Uses the PostgreSQL at DATABASE_URL, whose user must be able to create databases, or else an embedded one.
Exits with 1 if a target is missed, and with 2 if the run fails.`;

export function parseOptions(args: string[]): Options {
  const flags = readFlags(args);
  const only = knownNames('--only', flags.only, NAMES);
  const suites = knownNames('--suite', flags.suite, SUITE_NAMES);

  return {
    suites: suites.length === 0 && only.length > 0 ? [commands] : namedOrAll(SUITES, suites),
    scale: scaleOf(flags.scale),
    seconds: positiveInteger('--seconds', flags.seconds),
    rounds: positiveInteger('--rounds', flags.rounds),
    connections: [...new Set(flags.connections.split(',').map((count) => positiveInteger('--connections', count)))],
    scenarios: namedOrAll(SCENARIOS, only),
    services: namedOrAll(SERVICES, only),
    help: flags.help,
  };
}

function readFlags(args: string[]): ReturnType<typeof parseArgs<{ options: typeof FLAGS }>>['values'] {
  try {
    return parseArgs({ args, options: FLAGS }).values;
  } catch (error) {
    throw new UsageError(error instanceof Error ? error.message : String(error), { cause: error });
  }
}

function knownNames(flag: string, lists: readonly string[] | undefined, known: readonly string[]): string[] {
  const names = (lists ?? []).flatMap((list) => list.split(','));
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new UsageError(`${flag}: "${unknown}" is not one of ${known.join(', ')}.`);
  return names;
}

function scaleOf(text: string): number {
  const scale = Number(text);
  if (scale >= SMALLEST_SCALE && scale <= 1) return scale;
  throw new UsageError(`--scale: "${text}" is not a number from ${SMALLEST_SCALE} to 1.`);
}

function positiveInteger(flag: string, text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new UsageError(`${flag}: "${text}" is not a positive integer.`);
  return Number(text);
}

/** Naming only scenarios keeps every service, and the other way round. */
function namedOrAll<Item extends { name: string }>(items: readonly Item[], names: string[]): readonly Item[] {
  const named = items.filter(({ name }) => names.includes(name));
  return named.length > 0 ? named : items;
}
