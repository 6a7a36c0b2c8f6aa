import { isStorableText } from '#common';
import { TABLE_LIMITS } from '../limits.js';
import { type Cell, type CellError, fileProblem, type Row, type Table, type TableOptions } from '../table.js';
import {
  BrokenCell,
  columnLetters,
  type Grid,
  type GridRow,
  inBatches,
  isFilled,
  longCell,
  type Sample,
  tooManyColumns,
} from './grid.js';
import { findHeader, headerText } from './header.js';
import { isTotalsRow } from './totals-row.js';

export const UNSTORABLE = 'holds a NUL character or half of a surrogate pair, which cannot be stored';

function namesOf({ row, cells }: GridRow): string[] {
  const names = Array.from(cells, headerText);
  if (names.findLastIndex((name) => name !== '') >= TABLE_LIMITS.columns) throw tooManyColumns(row);
  for (const [index, name] of names.entries()) {
    if (name === '') continue;
    const column = columnLetters(index);
    if (name.length > TABLE_LIMITS.cellLength) throw longCell(row, column);
    if (!isStorableText(name)) throw fileProblem([{ row, column, message: UNSTORABLE }]);
    const first = names.indexOf(name);
    if (first < index) {
      const message = `is the header of both column ${columnLetters(first)} and column ${column}; rename one`;
      throw fileProblem([{ row, column: name, message }]);
    }
  }
  return names;
}

/** Finds the header of a grid, and checks each row against it. */
export function tableOfGrid(
  kind: Pick<Table, 'format' | 'delimiter'>,
  grid: Grid,
  sample: Sample,
  options: TableOptions,
): Table {
  const header = findHeader(sample.rows, options);
  if (!header) {
    const message = 'is empty, but should name the columns';
    throw sample.failure ?? fileProblem([{ row: options.headerRow ?? 1, column: null, message }]);
  }
  const headerRow = header.row;
  const names = namesOf(header);
  const places = names.flatMap((name, index) => (name === '' ? [] : index));
  const columns = names.filter((name) => name !== '');
  // A sheet leaves empty cells out. In text, a short row may have lost any of its cells.
  const width = kind.format === 'xlsx' ? 0 : (places.at(-1) ?? -1) + 1;

  function faultOf({ row, cells }: GridRow): CellError | undefined {
    for (let index = 0; index < cells.length; index++) {
      const cell = cells[index];
      const column = names[index];
      if (!column) {
        if (!isFilled(cell)) continue;
        const hint = kind.format === 'xlsx' ? '' : ', or put quotes round a cell that holds the separator';
        return { row, column: columnLetters(index), message: `has a value but no header; name the column${hint}` };
      }
      if (typeof cell !== 'string') continue;
      if (cell.length > TABLE_LIMITS.cellLength) throw longCell(row, column);
      if (!isStorableText(cell)) return { row, column, message: UNSTORABLE };
    }
    if (cells.length < width) {
      const column = names.slice(cells.length).find((name) => name !== '') ?? null;
      return { row, column, message: `is missing: the row has ${cells.length} cells, and the header has ${width}` };
    }
    const isHeader = places.length > 1 && places.every((index) => cells[index] === names[index]);
    return isHeader ? { row, column: null, message: 'repeats the header; remove it' } : undefined;
  }

  function rowOf(given: GridRow): Row {
    const cells = places.map((index): Cell => {
      const cell = given.cells[index] ?? null;
      return cell === options.nullText ? null : cell;
    });
    const fault = faultOf(given);
    return fault ? { row: given.row, cells, fault } : { row: given.row, cells };
  }

  async function* rows(): AsyncGenerator<Row[]> {
    let ending: GridRow[] = [];
    try {
      for await (const batch of grid()) {
        const data = batch.filter(({ row, cells }) => row > headerRow && cells.some(isFilled));
        ending = [...ending, ...data.slice(-2)].slice(-2);
        for (const some of inBatches(data, columns.length)) yield some.map(rowOf);
      }
    } catch (error) {
      if (!(error instanceof BrokenCell)) throw error;
      throw error.named(names[error.index] === '' ? undefined : names[error.index]);
    }
    const [above, last] = ending;
    if (above && last && isTotalsRow(last.cells, above.cells)) {
      const message = 'looks like a row of totals; remove it, or move it up if it is a record';
      throw fileProblem([{ row: last.row, column: null, message }]);
    }
  }

  return { ...kind, columns, headerRow, rows };
}
