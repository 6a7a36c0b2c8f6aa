import { type CsvError, Parser } from 'csv-parse';
import { unguard } from '../formula-guard.js';
import { TABLE_LIMITS } from '../limits.js';
import type { Cell } from '../table.js';
import type { Text } from './encoding.js';
import { BrokenCell, type GridRow, longRow, SHEET_COLUMNS } from './grid.js';

export interface Dialect {
  delimiter: string;
  /** A spreadsheet does not show a `sep=` line, so it is not counted. */
  hasSepLine: boolean;
  /** The usual number of cells in a row. It only affects speed. */
  width: number;
}

const BAD_QUOTE = 'has a quote that is not closed, or text after its closing quote; write a quote inside quotes as ""';
// How programs make Excel keep leading zeros.
const TEXT_FORMULA = /^="([^"]*)"$/;
const DOS_END_OF_FILE = '\x1a';

function cellOf(text: string): Cell {
  if (text === '') return null;
  return text.startsWith('="') ? text.replace(TEXT_FORMULA, '$1') || null : unguard(text);
}

/** Collects the records of each chunk with their row numbers, which is much faster than a stream of them. */
class RowParser extends Parser {
  private records: { row: number; texts: string[] }[] = [];
  private readonly hiddenRows: number;

  constructor({ delimiter, hasSepLine, width }: Dialect, allowsBareQuotes: boolean) {
    super({
      delimiter,
      record_delimiter: ['\r\n', '\n', '\r'],
      trim: true,
      skip_empty_lines: true,
      relax_column_count: true,
      relax_quotes: allowsBareQuotes,
      ignore_last_delimiters: SHEET_COLUMNS + 1,
      max_record_size: TABLE_LIMITS.rowLength,
    });
    this.hiddenRows = hasSepLine ? 2 : 1;
    this.on('error', () => undefined);
    // csv-parse builds a costly error for each record that is not as wide as the first, which may be a title.
    this.write(`x${delimiter.repeat(width - 1)}\n`);
  }

  get lastRow(): number {
    return this.info.records + this.info.empty_lines - this.hiddenRows;
  }

  override push(texts: string[] | null): boolean {
    if (texts) this.records.push({ row: this.lastRow, texts });
    return true;
  }

  /** Null ends the input. */
  async feed(chunk: string | null): Promise<{ records: RowParser['records']; error?: CsvError }> {
    const error = await new Promise<unknown>((resolve) => {
      if (chunk === null) this.end(resolve);
      else this.write(chunk, resolve);
    });
    return { records: this.records.splice(0), error: (error ?? undefined) as CsvError | undefined };
  }
}

async function* chunksOf(text: Text): AsyncGenerator<string | null> {
  yield* text();
  yield null;
}

function rowOf(row: number, texts: string[], allowsBareQuotes: boolean): GridRow {
  // Once quotes are relaxed, one that is left open swallows the rows up to the next, and stays in the cell.
  const swallowed = allowsBareQuotes ? texts.findIndex((text) => /^"[^\r\n]*[\r\n]/.test(text)) : -1;
  if (swallowed >= 0) throw new BrokenCell(row, swallowed, BAD_QUOTE);
  return { row, cells: texts.length === 1 && texts[0] === DOS_END_OF_FILE ? [] : texts.map(cellOf) };
}

/** Reads strictly, and relaxes only after a quote inside an unquoted cell, such as `5" nail`. */
export async function* csvRows(text: Text, dialect: Dialect, relaxedFrom?: number): AsyncGenerator<GridRow[]> {
  const isRelaxed = relaxedFrom !== undefined;
  const parser = new RowParser(dialect, isRelaxed);
  for await (const chunk of chunksOf(text)) {
    const { records, error } = await parser.feed(chunk);
    yield records.filter(({ row }) => row >= (relaxedFrom ?? 1)).map(({ row, texts }) => rowOf(row, texts, isRelaxed));
    if (!error) continue;
    const row = parser.lastRow + 1;
    if (error.code === 'CSV_MAX_RECORD_SIZE') throw longRow(row);
    if (error.code !== 'INVALID_OPENING_QUOTE') throw new BrokenCell(row, Number(error.index), BAD_QUOTE);
    yield* csvRows(text, dialect, row);
    return;
  }
}
