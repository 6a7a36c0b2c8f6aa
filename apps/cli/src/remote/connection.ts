import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { type AnyModel, Relata } from '#client';
import { DEFAULT_DATA_DIR } from '#host';
import { wholeNumber } from './arguments.js';

export interface Connection {
  url?: string;
  as?: string;
  retries?: number;
}

/** An empty value counts as unset, as it does for the server. */
function variable(name: string): string | undefined {
  return process.env[name] === '' ? undefined : process.env[name];
}

function storedKey(): string {
  try {
    return readFileSync(join(variable('RELATA_DATA_DIR') ?? DEFAULT_DATA_DIR, 'admin-key'), 'utf8').trim();
  } catch (cause) {
    throw new Error('Set RELATA_KEY to a key of the tenant.', { cause });
  }
}

export function connect({ url, as: actor, retries }: Connection): Relata<AnyModel> {
  return new Relata<AnyModel>({
    url: url ?? variable('RELATA_URL') ?? `http://127.0.0.1:${variable('PORT') ?? 3000}`,
    key: variable('RELATA_KEY') ?? variable('RELATA_ADMIN_KEY') ?? storedKey(),
    actor,
    retry: { retries },
  });
}

export function withConnection(command: Command): Command {
  return command
    .optionsGroup('Connection:')
    .option('--url <address>', 'the server; by default RELATA_URL, or else the local one')
    .option('--as <ref>', 'whom an admin key acts for')
    .option('--retries <count>', 'how often to try again where that is safe; 4 by default', wholeNumber)
    .optionsGroup('Options:');
}
