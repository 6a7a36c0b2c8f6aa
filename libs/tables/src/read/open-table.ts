import { open } from 'node:fs/promises';
import { Problem } from '#common';
import type { ReadFormat, Table, TableOptions } from '../table.js';
import { openXlsx } from '../xlsx/xlsx-table.js';
import { openCsv } from './csv-table.js';
import { openText, type Text, wideEncoding } from './encoding.js';
import { openJson } from './json-table.js';

const HEAD_BYTES = 4096;

const SIGNATURES = [
  ['d0cf11e0', 'an old Excel file (.xls), or a workbook with a password'],
  ['1f8b', 'packed with gzip'],
  ['255044462d', 'a PDF document'],
  ['50415231', 'a Parquet file'],
  ['89504e47', 'an image'],
  ['ffd8ff', 'an image'],
] as const;

function unsupported(what: string): Problem {
  return new Problem('unsupported-media-type', `The file is ${what}. Save it as CSV, TSV, JSON, JSON Lines or xlsx.`);
}

async function headOf(path: string): Promise<Buffer> {
  const file = await open(path);
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(HEAD_BYTES), 0, HEAD_BYTES, 0);
    return buffer.subarray(0, bytesRead);
  } finally {
    await file.close();
  }
}

function refuseBinary(head: Buffer): void {
  const start = head.toString('hex', 0, 8);
  const known = SIGNATURES.find(([signature]) => start.startsWith(signature));
  if (known) throw unsupported(known[1]);
  if (wideEncoding(head)) return;
  // A stray control character is for its cell to answer for.
  const controls = new Set(head.filter((byte) => byte < 9 || (byte > 13 && byte < 26)));
  const firstLine = head.subarray(0, head.findIndex((byte) => byte === 10 || byte === 13) >>> 0);
  if (controls.size > 0 && firstLine.some((byte) => controls.has(byte))) throw unsupported('not text');
}

async function startOf(text: Text): Promise<string> {
  for await (const chunk of text()) if (chunk.trim() !== '') return chunk;
  return '';
}

function formatOf(start: string): ReadFormat {
  if (/^\s*\[\s*[[{\]]/.test(start)) return 'json';
  if (/^\s*\{\s*["}]/.test(start)) return 'jsonl';
  if (/^\s*<(\?xml|!doctype|html|table)/i.test(start)) throw unsupported('XML or HTML');
  return 'csv';
}

/** The content decides the format, unless it is given. The file must stay as it is while the table is in use. */
export async function openTable(path: string, options: TableOptions = {}): Promise<Table> {
  const head = await headOf(path);
  if (options.format === 'xlsx' || head.toString('hex', 0, 4) === '504b0304') {
    if ((options.format ?? 'xlsx') !== 'xlsx')
      throw Problem.invalid('format', 'The file is xlsx, or another zip file.');
    if (head.toString('latin1', 0, 2) !== 'PK') refuseBinary(head);
    return openXlsx(path, options);
  }
  refuseBinary(head);
  if (options.sheet !== undefined) throw Problem.invalid('sheet', 'Only an xlsx file has sheets.');
  const text = await openText(path, head, options.encoding);
  const start = await startOf(text);
  const format = options.format ?? formatOf(start);
  if (format === 'csv' || format === 'tsv') return openCsv(text, start, options);
  return openJson(text, format === 'json' && start.trimStart().startsWith('[') ? 'json' : 'jsonl', options);
}
