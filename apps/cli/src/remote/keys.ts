import type { Command } from 'commander';
import { printJson, printNote } from '../terminal/output.js';
import { formatOption, printPages, type RowFormat } from '../terminal/rows.js';
import { names } from './arguments.js';
import { connect, type Connection } from './connection.js';
import { remoteCommand, withUsageExit } from './remote-command.js';

interface IssueOptions extends Connection {
  roles: string[];
  tenant?: string;
  actor?: string;
  expiresAt?: string;
}

async function issue({ roles, tenant, actor, expiresAt, ...connection }: IssueOptions): Promise<void> {
  await printJson(await connect(connection).keys.issue({ roles, tenant, actor, expiresAt }));
  if (process.stdout.isTTY) printNote('The key is shown this once.');
}

async function list(options: Connection & RowFormat & { tenant?: string }): Promise<void> {
  await printPages(connect(options).keys.list({ tenant: options.tenant }).pages(), options);
}

async function revoke(id: string, connection: Connection): Promise<void> {
  await connect(connection).keys.revoke(id);
  if (process.stdout.isTTY) printNote('The key is revoked.');
}

export function addKeys(program: Command): void {
  const keys = withUsageExit(program.command('keys')).description('issue, list and revoke keys');
  remoteCommand(keys, 'issue', issue)
    .description('issue a key, and show it this once')
    .requiredOption('--roles <names>', "separated by commas, such as admin; '' for none", names)
    .option('--tenant <name>', 'another tenant, which a new name creates; for the operator')
    .option('--actor <ref>', 'whom the key acts as; key/ID by default')
    .option('--expires-at <time>', 'such as 2030-01-01T00:00:00Z; never by default');
  remoteCommand(keys, 'list', list)
    .description('list keys, with the expired and the revoked')
    .option('--tenant <name>', 'another tenant; for the operator')
    .addOption(formatOption());
  remoteCommand(keys, 'revoke <id>', revoke).description('revoke a key');
}
