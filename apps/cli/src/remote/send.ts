import { buffer } from 'node:stream/consumers';
import type { Command } from 'commander';
import { printJson } from '../terminal/output.js';
import { connect, type Connection } from './connection.js';
import { remoteCommand } from './remote-command.js';

interface Options extends Connection {
  idempotencyKey?: string;
}

/** Keeps each number as it was written, since a double would round a long one. */
function keepDigits(_name: string, value: unknown, context?: { source?: string }): unknown {
  const json = JSON as unknown as { rawJSON(text: string | undefined): unknown };
  return typeof value === 'number' ? json.rawJSON(context?.source) : value;
}

async function inputOf(given: string): Promise<unknown> {
  try {
    const text = given === '-' ? new TextDecoder('utf-8', { fatal: true }).decode(await buffer(process.stdin)) : given;
    return JSON.parse(text, keepDigits);
  } catch (cause) {
    throw new Error(`The input is not JSON in UTF-8: ${(cause as Error).message}`, { cause });
  }
}

async function send(name: string, json: string | undefined, options: Options): Promise<void> {
  const { idempotencyKey } = options;
  await printJson(await connect(options).send(name, await inputOf(json ?? '{}'), { idempotencyKey }));
}

export function addSend(program: Command): void {
  remoteCommand(program, 'send <name> [json]', send)
    .description('send a command, with its input as JSON, or - to read that from standard input')
    .option('--idempotency-key <key>', 'a repeat with the same key changes nothing; random by default');
}
