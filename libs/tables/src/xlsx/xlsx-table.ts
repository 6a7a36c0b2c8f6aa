import { Problem } from '#common';
import { tableOfGrid } from '../read/grid-table.js';
import { type Grid, type Sample, sampleOf } from '../read/grid.js';
import { knownHeadersIn } from '../read/header.js';
import { fileProblem, type Table, type TableOptions } from '../table.js';
import { Archive } from './archive.js';
import { sheetRows } from './sheet-grid.js';
import { readWorkbook, type Workbook } from './workbook.js';

function sheetsToTry({ sheets }: Workbook, wanted?: string): Workbook['sheets'] {
  if (wanted === undefined) return sheets.filter(({ isVisible }) => isVisible);
  const named = sheets.find(({ name }) => name.trim().toLowerCase() === wanted.trim().toLowerCase());
  if (named) return [named];
  const names = sheets.slice(0, 20).map(({ name }) => name.slice(0, 40));
  throw Problem.invalid('sheet', `The workbook has no sheet ${wanted}. It has ${names.join(', ')}.`);
}

export async function openXlsx(path: string, options: TableOptions): Promise<Table> {
  const archive = await Archive.open(path);
  const workbook = await readWorkbook(archive);
  let first: { grid: Grid; sample: Sample } | undefined;
  for (const { part } of sheetsToTry(workbook, options.sheet)) {
    const grid: Grid = () => sheetRows(archive, workbook, part);
    const sample = await sampleOf(grid, options.headerRow);
    if (sample.rows.length === 0 && !sample.failure) continue;
    // A sheet that names no field is a cover or notes.
    const isData = !options.isKnownHeader || sample.rows.some((row) => knownHeadersIn(row, options) > 0);
    if (isData || sample.failure) return tableOfGrid({ format: 'xlsx' }, grid, sample, options);
    first ??= { grid, sample };
  }
  if (first) return tableOfGrid({ format: 'xlsx' }, first.grid, first.sample, options);
  throw fileProblem([{ row: options.headerRow ?? 1, column: null, message: 'is empty, but should name the columns' }]);
}
