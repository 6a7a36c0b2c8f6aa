import { setFlagsFromString } from 'node:v8';
import { Command } from 'commander';
import { describeError, VERSION } from '#common';
import { applyModel } from './apply-model.js';
import { migrate, rebuild, verify } from './maintenance.js';
import { serve } from './serve.js';

// On a machine with much memory, V8 would let garbage grow to three times the live heap before collecting it.
setFlagsFromString('--heap-growing-percent=50');

const TENANT = ['--tenant <name>', 'only this tenant'] as const;

const program = new Command('relata')
  .description('An event-sourced backend for related data. It is configured by environment variables.')
  .version(VERSION)
  .showHelpAfterError();

program
  .command('serve')
  .description('migrate, then run the API and the worker in one process')
  .action(() => serve(['api', 'worker']));
program
  .command('api')
  .description('migrate, then run the HTTP API')
  .action(() => serve(['api']));
program
  .command('worker')
  .description('migrate, then run the subscriptions, such as the Kafka relay')
  .action(() => serve(['worker']));
program.command('migrate').description('apply pending migrations').action(migrate);
program
  .command('rebuild')
  .description("make the read models anew from the events; a tenant's commands wait meanwhile")
  .option(...TENANT)
  .action(rebuild);
program
  .command('verify')
  .description('check the hash chains, and exit with 1 if one is broken')
  .option(...TENANT)
  .option('--position <number>', 'a position that was kept elsewhere')
  .option('--hash <hex>', 'the hash that was kept with it')
  .action(verify);
program
  .command('model')
  .description("work with a tenant's model")
  .command('apply <file>')
  .description('send a model in YAML or JSON to a running server, with the key in RELATA_KEY')
  .option('--dry-run', 'say what would change and which records stand in the way, and change nothing')
  .option('--allow-loss', 'accept that stored values are hidden')
  .option('--allow-unerasable', 'accept that a field becomes personal too late for its past values')
  .option('--url <address>', 'the server; by default RELATA_URL, or else the local one')
  .action(applyModel);

try {
  await program.parseAsync();
} catch (error) {
  console.error(`relata: ${describeError(error)}`);
  process.exitCode = 1;
}
// A connection to a silent broker must not keep a finished process alive.
process.stdout.write('', () => process.exit());
