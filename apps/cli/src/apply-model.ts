import { readFileSync } from 'node:fs';
import type { Command } from 'commander';
import { isProblem } from '#client';
import { connect, type Connection, withConnection } from './remote/connection.js';
import { printable, printNote } from './terminal/output.js';

interface Options extends Connection {
  dryRun?: boolean;
  allowLoss?: boolean;
  allowUnerasable?: boolean;
}

function printChanges(changes: string[] = []): void {
  for (const change of changes) console.log(`- ${printable(change)}`);
}

async function applyModel(path: string, options: Options): Promise<void> {
  const { ModelFile } = await import('#model-file');
  const file = new ModelFile(path, readFileSync(path));
  const { dryRun, allowLoss, allowUnerasable } = options;
  try {
    const answer = await connect(options).send('ApplyModel', { model: file.model, dryRun, allowLoss, allowUnerasable });
    printChanges(answer.changes as string[]);
    console.log(dryRun ? 'This model can be applied. Nothing was changed.' : 'The model is applied.');
  } catch (error) {
    if (!isProblem(error)) throw error;
    const { changes, obstacles = [] } = error.document;
    const faults = [
      ...error.errors,
      ...obstacles.map((one) => ({ ...one, message: `records such as ${one.records.join(', ')} ${one.message}` })),
    ];
    printChanges(changes);
    for (const { path: at = '', message } of faults)
      printNote(`${file.placeOf(at)}: ${at.replace(/^model\.?/, '') || 'the model'}: ${message}`);
    throw faults.length > 0 ? new Error('The model was refused. Nothing was changed.', { cause: error }) : error;
  }
}

export function addApplyModel(model: Command): void {
  withConnection(model.command('apply <file>'))
    .description('send a model in YAML or JSON to a running server, with the key in RELATA_KEY')
    .option('--dry-run', 'say what would change and which records stand in the way, and change nothing')
    .option('--allow-loss', 'accept that stored values are hidden')
    .option('--allow-unerasable', 'accept that a field becomes personal too late for its past values')
    .action(applyModel);
}
