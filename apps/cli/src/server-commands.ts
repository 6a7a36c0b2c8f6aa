import { setFlagsFromString } from 'node:v8';
import type { Command } from 'commander';
import type * as Maintenance from './maintenance.js';
import type * as Serve from './serve.js';

const TENANT = ['--tenant <name>', 'only this tenant'] as const;

/** The server takes long to load, so only the commands that run it do that. */
function load<Module>(importModule: () => Promise<Module>): Promise<Module> {
  // On a machine with much memory, V8 would let garbage grow to three times the live heap before collecting it.
  setFlagsFromString('--heap-growing-percent=50');
  return importModule();
}

const server = (): Promise<typeof Serve> => load(() => import('./serve.js'));
const maintenance = (): Promise<typeof Maintenance> => load(() => import('./maintenance.js'));

export function addServerCommands(program: Command): void {
  program
    .command('serve')
    .description('migrate, then run the API and the worker in one process')
    .action(async () => (await server()).serve(['api', 'worker']));
  program
    .command('api')
    .description('migrate, then run the HTTP API')
    .action(async () => (await server()).serve(['api']));
  program
    .command('worker')
    .description('migrate, then run the subscriptions, such as the Kafka relay')
    .action(async () => (await server()).serve(['worker']));
  program
    .command('migrate')
    .description('apply pending migrations')
    .action(async () => (await maintenance()).migrate());
  program
    .command('rebuild')
    .description("make the read models anew from the events; a tenant's commands wait meanwhile")
    .option(...TENANT)
    .action(async (options: Maintenance.Options) => (await maintenance()).rebuild(options));
  program
    .command('verify')
    .description('check the hash chains, and exit with 1 if one is broken')
    .option(...TENANT)
    .option('--position <number>', 'a position that was kept elsewhere')
    .option('--hash <hex>', 'the hash that was kept with it')
    .action(async (options: Maintenance.Options) => (await maintenance()).verify(options));
}
