import { extname } from 'node:path';
import { type Command, Option } from 'commander';
import { type ExportQuery, RelataUnreachable } from '#client';
import { writeWhole } from '../terminal/output-file.js';
import { print, printable } from '../terminal/output.js';
import { ProgressBar } from '../terminal/progress-bar.js';
import { connect, type Connection } from './connection.js';
import { FIELDS, queryIn, withSelection } from './queries.js';
import { remoteCommand } from './remote-command.js';

const FORMATS = ['csv', 'jsonl', 'xlsx'] as const;

async function* chunksOf({ body, url }: Response, bar?: ProgressBar): AsyncGenerator<Uint8Array> {
  let size = 0;
  try {
    for await (const chunk of body as AsyncIterable<Uint8Array>) {
      size += chunk.length;
      bar?.show('Exporting', Math.ceil(size / 1000), null, 'kB');
      yield chunk;
    }
  } catch (cause) {
    throw new RelataUnreachable(new URL(url).origin, cause);
  }
}

async function showOnTerminal(response: Response): Promise<void> {
  const decoder = new TextDecoder();
  for await (const chunk of chunksOf(response))
    await print(printable(decoder.decode(chunk, { stream: true }).replaceAll('\r', ''), '\n'));
}

async function exportFile(
  type: string,
  { output = '-', format: given, ...options }: Connection & ExportQuery & { output?: string },
): Promise<void> {
  const format = given ?? FORMATS.find((one) => extname(output).toLowerCase() === `.${one}`) ?? 'csv';
  const isShown = output === '-' && process.stdout.isTTY;
  if (isShown && format === 'xlsx') throw new Error('A terminal cannot show xlsx. Add --output FILE.');
  const response = await connect(options).export(type, { ...queryIn(options), format });
  if (isShown) return showOnTerminal(response);
  using bar = new ProgressBar();
  if (output === '-') for await (const chunk of chunksOf(response, bar)) await print(chunk);
  else await writeWhole(output, chunksOf(response, bar));
}

export function addExport(program: Command): void {
  withSelection(remoteCommand(program, 'export <type>', exportFile))
    .description('write a list as a file')
    .option(...FIELDS)
    .option('--relation <name>', "this relation's links, as pairs")
    .addOption(new Option('--format <format>', "by default the output's extension, or else csv").choices(FORMATS))
    .option('-o, --output <file>', 'standard output by default');
}
