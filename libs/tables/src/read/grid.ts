import { TABLE_LIMITS } from '../limits.js';
import { type Cell, fileProblem } from '../table.js';

/** A row of a CSV file or a sheet, before its header is known. */
export interface GridRow {
  row: number;
  cells: Cell[];
}

export type Grid = () => AsyncIterable<GridRow[]>;

export const SHEET_COLUMNS = 16_384;

export function columnLetters(index: number): string {
  return (index < 26 ? '' : columnLetters(Math.floor(index / 26) - 1)) + String.fromCharCode(65 + (index % 26));
}

export function isFilled(cell: Cell): boolean {
  return cell !== null && cell !== undefined;
}

export function tooLarge(row: number, column: string | null, message: string): Error {
  return fileProblem([{ row, column, message }], 'too-large');
}

export function longRow(row: number): Error {
  return tooLarge(row, null, `is longer than ${TABLE_LIMITS.rowLength} characters, or has a quote that is not closed`);
}

export function longCell(row: number, column: string): Error {
  return tooLarge(row, column, `is longer than ${TABLE_LIMITS.cellLength} characters`);
}

export function tooManyColumns(row: number): Error {
  return tooLarge(row, null, `has more than ${TABLE_LIMITS.columns} columns`);
}

/** Thrown by a grid, which knows a column only by its place. */
export class BrokenCell extends Error {
  constructor(
    readonly row: number,
    readonly index: number,
    message: string,
  ) {
    super(message);
  }

  named(column = columnLetters(this.index)): Error {
    return fileProblem([{ row: this.row, column, message: this.message }]);
  }
}

export interface Sample {
  rows: GridRow[];
  /** What ended it early. It may not matter, since the separator may be another. */
  failure?: Error;
}

/** The first rows that are not empty: enough to hold the header and some data. */
export async function sampleOf(grid: Grid, fromRow = 1): Promise<Sample> {
  const rows: GridRow[] = [];
  try {
    for await (const batch of grid()) {
      for (const one of batch) {
        if (one.row >= fromRow && one.cells.some(isFilled)) rows.push(one);
        if (rows.length === 2 * TABLE_LIMITS.titleRows) return { rows };
      }
    }
  } catch (error) {
    return { rows, failure: error instanceof BrokenCell ? error.named() : (error as Error) };
  }
  return { rows };
}

const BATCH_CELLS = 100_000;

/** Short lines under a wide header would make a batch of many times their size. */
export function* inBatches<Item>(items: Item[], columns: number): Generator<Item[]> {
  const size = Math.ceil(BATCH_CELLS / Math.max(1, columns));
  for (let from = 0; from < items.length; from += size) yield items.slice(from, from + size);
}

export function commonest(numbers: number[]): number {
  const groups = [...Map.groupBy(numbers, (number) => number)];
  return groups.sort(([a, as], [b, bs]) => bs.length - as.length || b - a)[0]?.[0] ?? 0;
}
