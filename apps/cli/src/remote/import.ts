import { createReadStream, openAsBlob } from 'node:fs';
import { open } from 'node:fs/promises';
import { blob } from 'node:stream/consumers';
import { type Command, Option } from 'commander';
import type { ImportOptions, ImportResult } from '#client';
import { print, printJson } from '../terminal/output.js';
import { ProgressBar } from '../terminal/progress-bar.js';
import { names, parameters, repeated } from './arguments.js';
import { connect, type Connection } from './connection.js';
import { remoteCommand } from './remote-command.js';

interface Options
  extends Connection, Pick<ImportOptions, 'relation' | 'id' | 'ignore' | 'null' | 'dateOrder' | 'decimal' | 'dryRun'> {
  lines?: string;
  map?: string[];
  param?: Record<string, string[]>;
}

/** A file is read as it is sent. A pipe has no size, so it is read first. */
async function contentOf(path: string): Promise<Blob> {
  if (path === '-') return blob(process.stdin);
  await using file = await open(path);
  const facts = await file.stat();
  if (facts.isDirectory()) throw new Error(`${path} is a folder. Name a file.`);
  return facts.isFile() ? await openAsBlob(path) : await blob(createReadStream('', { fd: file.fd, autoClose: false }));
}

async function upload(
  type: string,
  path: string,
  { lines, map = [], param = {}, ...options }: Options,
): Promise<ImportResult> {
  if (path === '-' && lines === '-') throw new Error('Only one of the files can be standard input.');
  using bar = new ProgressBar();
  return await connect(options).import(type, await contentOf(path), {
    ...options,
    lines: lines === undefined ? undefined : await contentOf(lines),
    parameters: { ...param, map: [...map, ...(param.map ?? [])] },
    onProgress: ({ phase, done, total }) => {
      bar.show(phase === 'checking' ? 'Checking' : 'Writing', done, total, 'rows');
    },
  });
}

async function importFile(type: string, path: string, options: Options): Promise<void> {
  const result = await upload(type, path, options);
  if (!process.stdout.isTTY) return printJson(result);
  const counts = `${result.created} created, ${result.updated} updated, ${result.unchanged} unchanged`;
  await print(options.dryRun ? `Nothing was changed. A real run would give ${counts}.\n` : `${counts}.\n`);
}

export function addImport(program: Command): void {
  remoteCommand(program, 'import <type> <file>', importFile)
    .description('import CSV, TSV, JSON, JSON Lines or xlsx; - reads standard input')
    .option('--relation <name>', 'the file holds pairs to link by this relation')
    .option('--lines <file>', 'the lines that go with a file of orders')
    .option('--id <column>', 'the column of ids')
    .option('--ignore <columns>', 'columns to skip, separated by commas', names)
    .option('--null <text>', 'text that means no value')
    .addOption(new Option('--date-order <order>', 'where the dates leave it open').choices(['dmy', 'mdy']))
    .addOption(new Option('--decimal <mark>', 'where the numbers leave it open').choices(['comma', 'point']))
    .option('--map <column:field>', 'the field of a column that is named otherwise; may be repeated', repeated)
    .option('--param <name=value>', 'any other parameter, such as sheet=Prices; may be repeated', parameters)
    .option('--dry-run', 'check the file, and change nothing');
}
