import { type Command, InvalidArgumentError, Option } from 'commander';
import type { ColumnOptions, TableOptions } from '#tables';

type Flags = TableOptions & ColumnOptions & { null?: string };

function rowNumber(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a whole number from 1.');
  return Number(text);
}

export function addInferCommand(model: Command): void {
  model
    .command('infer <files...>')
    .description('print a model in YAML for CSV, JSON or xlsx files, with the commands that import them')
    .option('--null <text>', 'text that counts as an empty cell; by default NULL or the like, where a file has it')
    .addOption(new Option('--date-order <order>', 'how to read 03/04/2026').choices(['dmy', 'mdy']))
    .addOption(new Option('--decimal <mark>', 'how to read 1,234').choices(['comma', 'point']))
    .option('--delimiter <character>', 'the separator, or tab')
    .option('--encoding <name>', 'such as windows-1250')
    .option('--sheet <name>', 'the sheet of an xlsx file')
    .option('--header-row <number>', 'the row that names the columns', rowNumber)
    .action(async (files: string[], { null: nullText, ...options }: Flags) => {
      const { inferModel } = await import('#tables');
      process.stdout.write(await inferModel(files, { ...options, nullText }));
    });
}
