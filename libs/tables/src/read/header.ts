import { TABLE_LIMITS } from '../limits.js';
import type { Cell, TableOptions } from '../table.js';
import { commonest, type GridRow, isFilled } from './grid.js';

export function headerText(cell: Cell): string {
  if (typeof cell !== 'object' || cell === null) return String(cell ?? '').trim();
  return 'text' in cell ? cell.text : '';
}

export function extentOf({ cells }: GridRow): number {
  return cells.findLastIndex(isFilled) + 1;
}

export function knownHeadersIn({ cells }: GridRow, { isKnownHeader }: TableOptions): number {
  return [...new Set(cells.map(headerText))].filter((text) => text !== '' && isKnownHeader?.(text)).length;
}

const filledIn = ({ cells }: GridRow): number => cells.filter(isFilled).length;
export const holdsNumber = ({ cells }: GridRow): boolean =>
  cells.some((cell) => /^-?\d[\d.,:/ -]*$/.test(headerText(cell)));

/** The first row that is as wide as the table. Titles are narrower. */
function headerByShape(rows: GridRow[]): GridRow | undefined {
  const width = commonest(rows.map(extentOf).filter((extent) => extent > 1));
  const at = rows.findIndex((row) => extentOf(row) >= width && filledIn(row) * 2 > width);
  const [above, wide] = [rows[at - 1], rows[at]];
  if (!wide) return rows.find((row) => filledIn(row) > 1) ?? rows[0];
  // Data that is wider than its header must be refused, and not taken for the header.
  return above && filledIn(above) > 1 && holdsNumber(wide) && !holdsNumber(above) ? above : wide;
}

export function findHeader(rows: GridRow[], options: TableOptions): GridRow | undefined {
  if (options.headerRow !== undefined) return rows.find(({ row }) => row === options.headerRow);
  const candidates = rows.slice(0, TABLE_LIMITS.titleRows);
  const known = candidates.map((row) => knownHeadersIn(row, options));
  const most = Math.max(0, ...known);
  const byShape = headerByShape(rows);
  // One known word may be chance, in a title or in the data.
  if (most === 0 || (most === 1 && byShape && knownHeadersIn(byShape, options) === 1 && !holdsNumber(byShape))) {
    return byShape;
  }
  return candidates[known.indexOf(most)];
}
