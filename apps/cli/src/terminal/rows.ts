import { Option } from 'commander';
import { jsonText, print, printNote } from './output.js';
import { tableOf } from './table.js';

type Row = Record<string, unknown>;

export interface RowPage {
  items: Row[];
  next?: string | null;
  count?: number;
  cut?: boolean;
}

export interface RowFormat {
  format?: 'table' | 'json' | 'jsonl';
}

export const formatOption = (): Option =>
  new Option('--format <format>', 'by default a table on a terminal, and otherwise JSON').choices([
    'table',
    'json',
    'jsonl',
  ]);

/** Names that start with an underscore show only when asked for. */
function printTable(rows: Row[], asked: string[]): Promise<void> {
  const all = new Set(rows.flatMap((row) => Object.keys(row)));
  const names = [...all].filter((name) => !name.startsWith('_') || asked.includes(name));
  return print(rows.length > 0 ? tableOf(rows, names, process.stdout.columns || Infinity) : 'Nothing found.\n');
}

/** As JSON, several pages look like one, and are written as they arrive. */
export async function printPages(
  pages: AsyncIterable<RowPage> | RowPage[],
  { format = process.stdout.isTTY ? 'table' : 'json', fields = [] }: RowFormat & { fields?: string[] },
): Promise<void> {
  const rows: Row[] = [];
  let rest: Omit<RowPage, 'items'> = {};
  let isStarted = false;
  for await (const { items, ...facts } of pages) {
    rest = { ...rest, ...facts };
    if (format === 'table') rows.push(...items);
    else if (format === 'jsonl') await print(items.map((item) => `${jsonText(item)}\n`).join(''));
    else if (items.length > 0) await print(`${isStarted ? ',' : '{"items":['}${jsonText(items).slice(1, -1)}`);
    isStarted ||= items.length > 0;
  }
  if (format === 'json') {
    const whole = jsonText({ items: [], ...rest });
    return print(`${isStarted ? whole.slice('{"items":['.length) : whole}\n`);
  }
  if (format === 'table') await printTable(rows, fields);
  if (rest.count !== undefined) printNote(`${rest.count} in all.`);
  if (rest.next) printNote('There are more. Add --all to see them.');
  if (rest.cut) printNote('There are more groups. Raise --limit, or add a --filter.');
}
