import { Readable } from 'node:stream';
import type { OutputColumn, OutputRows, WriteFormat } from '../table.js';
import { writeCsv, writeJsonLines } from './text-writers.js';
import { writeXlsx } from './xlsx-writer.js';

const WRITERS = { csv: writeCsv, jsonl: writeJsonLines, xlsx: writeXlsx };

export const CONTENT_TYPES: Record<WriteFormat, string> = {
  csv: 'text/csv; charset=utf-8',
  jsonl: 'application/x-ndjson',
  xlsx: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
};

/** Takes rows only as fast as the bytes are read. The stream fails with a `Problem` where xlsx cannot hold them. */
export function writeTable(format: WriteFormat, columns: OutputColumn[], rows: OutputRows): Readable {
  return Readable.from(WRITERS[format](columns, rows), { objectMode: false });
}
