import { Problem } from '#common';
import type { Table, TableOptions } from '../table.js';
import { csvRows } from './csv-grid.js';
import type { Text } from './encoding.js';
import { tableOfGrid } from './grid-table.js';
import { commonest, type Sample, sampleOf } from './grid.js';
import { extentOf, findHeader, holdsNumber, knownHeadersIn } from './header.js';

const DELIMITERS = [',', ';', '\t', '|'];
const SEP_LINE = /^sep=([^"\r\n])[,;\t ]*[\r\n]|^"sep=([^"\r\n])"[,;\t ]*[\r\n]/i;

function givenDelimiter({ delimiter, format }: TableOptions): string | undefined {
  if (delimiter === undefined) return format === 'tsv' ? '\t' : undefined;
  if (['tab', '\\t'].includes(delimiter)) return '\t';
  if (/^[^"\r\n\p{L}\p{N}]$/u.test(delimiter)) return delimiter;
  throw Problem.invalid('delimiter', 'must be one character such as ; or the word tab');
}

/** How well a separator explains the file. Earlier numbers count for more. */
function meritOf({ rows, failure }: Sample, options: TableOptions): number[] {
  const header = findHeader(rows, options);
  if (!header) return [-1];
  const width = extentOf(header);
  const data = rows.filter(({ row }) => row > header.row);
  const fitting = data.filter((row) => row.cells.length >= width && extentOf(row) <= width).length;
  const fit = (fitting + 1) / (data.length + (failure ? 2 : 1));
  // A separator that the first line lacks may only split the data, as a decimal comma does in a single column.
  const splits = width > 1 && (header === rows[0] || !holdsNumber({ ...header, cells: header.cells.slice(0, 1) }));
  return [knownHeadersIn(header, options), Number(splits), Number(fit > 0.5), splits ? width : 0, -header.row, fit];
}

function byMerit(a: { merit: number[] }, b: { merit: number[] }): number {
  return b.merit.map((value, at) => value - (a.merit[at] ?? 0)).find((difference) => difference !== 0) ?? 0;
}

export async function openCsv(text: Text, start: string, options: TableOptions): Promise<Table> {
  const sepLine = SEP_LINE.exec(start);
  const stated = givenDelimiter(options) ?? sepLine?.[1] ?? sepLine?.[2];
  const attempt = async (delimiter: string): Promise<{ delimiter: string; sample: Sample; merit: number[] }> => {
    const dialect = { delimiter, hasSepLine: sepLine !== null, width: commonWidth(start, delimiter) };
    const sample = await sampleOf(() => csvRows(text, dialect), options.headerRow);
    return { delimiter, sample, merit: meritOf(sample, options) };
  };
  let best = await attempt(stated ?? ',');
  for (const other of stated === undefined ? DELIMITERS.slice(1) : []) {
    const next = await attempt(other);
    if (byMerit(next, best) < 0) best = next;
  }
  const { delimiter, sample } = best;
  const width = Math.max(1, commonest(sample.rows.map(({ cells }) => cells.length)));
  const dialect = { delimiter, hasSepLine: sepLine !== null, width };
  const kind = {
    format: delimiter === '\t' && width > 1 ? ('tsv' as const) : ('csv' as const),
    delimiter: width > 1 ? delimiter : stated,
  };
  return tableOfGrid(kind, () => csvRows(text, dialect), sample, options);
}

/** A guess that ignores quotes. */
function commonWidth(start: string, delimiter: string): number {
  return commonest(start.split(/[\r\n]+/, 100).map((line) => line.split(delimiter).length));
}
