import { parseArgs } from 'node:util';
import type { Schedule } from './rounds.ts';
import { SCENARIOS } from './scenarios/index.ts';
import type { Scenario } from './scenarios/scenario.ts';
import { SERVICES } from './services/index.ts';
import type { Service } from './services/service.ts';

export interface Options extends Schedule {
  readonly scenarios: readonly Scenario[];
  readonly services: readonly Service[];
  readonly help: boolean;
}

export class UsageError extends Error {}

const FLAGS = {
  seconds: { type: 'string', default: '5' },
  rounds: { type: 'string', default: '3' },
  connections: { type: 'string', default: '1,64' },
  only: { type: 'string', multiple: true },
  help: { type: 'boolean', default: false },
} as const;

const NAMES = [...SCENARIOS, ...SERVICES].map(({ name }) => name);

export const USAGE = `Usage: npm run bench -- [flags]

  --seconds N        Length of each round and of the warm-up (default ${FLAGS.seconds.default})
  --rounds N         Rounds for each scenario, connection count and service (default ${FLAGS.rounds.default})
  --connections N,N  Connection counts (default ${FLAGS.connections.default})
  --only NAME,NAME   Only these scenarios or services: ${NAMES.join(', ')}

Uses the PostgreSQL at DATABASE_URL, whose user must be able to create databases, or else an embedded one.
Exits with 1 if a target is missed, and with 2 if the run fails.`;

export function parseOptions(args: string[]): Options {
  const flags = readFlags(args);
  const only = (flags.only ?? []).flatMap((list) => list.split(','));
  const unknown = only.find((name) => !NAMES.includes(name));
  if (unknown !== undefined) throw new UsageError(`--only: "${unknown}" is neither a scenario nor a service.`);

  return {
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

function positiveInteger(flag: string, text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new UsageError(`${flag}: "${text}" is not a positive integer.`);
  return Number(text);
}

/** Naming only scenarios keeps every service, and the other way round. */
function namedOrAll<Item extends { name: string }>(items: readonly Item[], names: string[]): readonly Item[] {
  const named = items.filter(({ name }) => names.includes(name));
  return named.length > 0 ? named : items;
}
