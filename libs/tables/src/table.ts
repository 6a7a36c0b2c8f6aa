import { type Json, Problem } from '#common';

export const READ_FORMATS = ['csv', 'tsv', 'json', 'jsonl', 'xlsx'] as const;
export type ReadFormat = (typeof READ_FORMATS)[number];

/** What JSON and xlsx know to be more than text. */
export type TypedCell =
  /** `text` is an exact plain decimal. `shown` is how a sheet shows it, where that adds zeros in front. */
  | { type: 'number'; text: string; shown?: string }
  /** `text` is an ISO date, a date and time without a zone, or a time of day. */
  | { type: 'date'; text: string }
  /** An array or object. It may hold a `LongNumber`. */
  | { type: 'json'; value: unknown }
  /** Such as `#DIV/0!`. No field takes it, but its column can be ignored. */
  | { type: 'error'; message: string };

/** `null` is an empty cell. `undefined` is a key that a JSON row lacks. */
export type Cell = string | boolean | TypedCell | null | undefined;

export interface CellError {
  row: number;
  /** The header, or the letter of a column without one. Null for a whole row. */
  column: string | null;
  message: string;
}

export interface Row {
  /** The line that a spreadsheet shows. In a JSON array, the item's place, from 1. */
  row: number;
  /** By the index of `Table.columns`. */
  cells: Cell[];
  /** The row is ragged or the like, so its cells mean nothing. */
  fault?: CellError;
}

export interface Table {
  format: ReadFormat;
  /** Of a CSV or TSV file with several columns. */
  delimiter?: string;
  /** The headers, trimmed and distinct. Columns without one are left out. */
  columns: string[];
  headerRow: number;
  /** Reads the file anew, in batches, without its empty rows. Throws a `Problem` where it cannot go on. */
  rows(): AsyncIterable<Row[]>;
}

export interface TableOptions {
  format?: ReadFormat;
  /** One character, or `tab`. */
  delimiter?: string;
  encoding?: string;
  sheet?: string;
  headerRow?: number;
  /** Text that counts as an empty cell. */
  nullText?: string;
  /** Tells the header from title rows. */
  isKnownHeader?: (header: string) => boolean;
}

/** Headers and names match when this is the same for both. */
export function headerKey(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_\-\u200b\ufeff]/g, '');
}

/** The refusal of a file. Each of its `errors` has `row`, `column` and `message`, and a `path` that names the place. */
export function fileProblem(errors: CellError[], code: 'invalid' | 'too-large' = 'invalid'): Problem {
  const placed = errors.map((error) => ({
    ...error,
    path: error.column === null ? `row ${error.row}` : `row ${error.row}, column ${error.column}`,
  }));
  const { message, extras } = Problem.ofInput('invalid', placed);
  return new Problem(code, message, extras);
}

/** `list` is a choice with `multiple`. Ids, refs and single choices are `text`. */
export type ColumnKind = 'text' | 'integer' | 'decimal' | 'boolean' | 'date' | 'datetime' | 'json' | 'list';

export interface ColumnOptions {
  dateOrder?: 'dmy' | 'mdy';
  decimal?: 'comma' | 'point';
  /** The options of a `list`, so that one with a comma in it is not split. */
  choices?: readonly string[];
}

/** Why a cell gives no value. */
export class Unreadable {
  constructor(readonly message: string) {}
}

/** Call `observe` for every cell, then `settle` once, then `convert`. */
export interface ColumnReader {
  /** False where `observe` does nothing, so that `convert` works at once. */
  readonly needsObserving: boolean;
  observe(cell: Cell, row: number): void;
  /** Decides the date order or decimal mark, or gives the first row that leaves it open. */
  settle(): { row: number; message: string } | undefined;
  /** The value as the API takes it. An empty cell gives null, and a missing key undefined. */
  convert(cell: Cell): Json | undefined | Unreadable;
}

export const WRITE_FORMATS = ['csv', 'jsonl', 'xlsx'] as const;
export type WriteFormat = (typeof WRITE_FORMATS)[number];

export interface OutputColumn {
  name: string;
  kind: ColumnKind;
}

/** Batches of rows, each with the API's values in the order of the columns. */
export type OutputRows = AsyncIterable<Json[][]> | Iterable<Json[][]>;
