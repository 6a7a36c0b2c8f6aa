import type { Json } from '#common';
import { guard } from '../formula-guard.js';
import type { ColumnKind, OutputColumn, OutputRows } from '../table.js';

// Semicolons and tabs too, since a spreadsheet may split at them and run what follows.
const NEEDS_QUOTES = /[",;|\t\r\n]|^\s|\s$/;
const PLAIN_NUMBER = /^-?\d+(\.\d+)?$/;

export function textOf(value: Json, kind: ColumnKind): string {
  return typeof value === 'string' && kind !== 'json' ? value : JSON.stringify(value);
}

export function isNumber(text: string, kind: ColumnKind): boolean {
  return (kind === 'integer' || kind === 'decimal') && PLAIN_NUMBER.test(text);
}

function csvCell(value: Json, kind: ColumnKind): string {
  if (value === null) return '';
  const text = textOf(value, kind);
  if (isNumber(text, kind)) return text;
  const guarded = guard(text);
  return NEEDS_QUOTES.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

export async function* writeCsv(columns: OutputColumn[], rows: OutputRows): AsyncGenerator<string> {
  // Without the mark, Excel reads UTF-8 as the local code page.
  yield `\ufeff${columns.map(({ name }) => csvCell(name, 'text')).join(',')}\r\n`;
  for await (const batch of rows) {
    yield batch.map((row) => `${columns.map(({ kind }, at) => csvCell(row[at] ?? null, kind)).join(',')}\r\n`).join('');
  }
}

export async function* writeJsonLines(columns: OutputColumn[], rows: OutputRows): AsyncGenerator<string> {
  const lineOf = (row: Json[]): string =>
    `${JSON.stringify(Object.fromEntries(columns.map(({ name }, at) => [name, row[at] ?? null])))}\n`;
  for await (const batch of rows) yield batch.map(lineOf).join('');
}
