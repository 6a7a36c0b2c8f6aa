import type { Cell } from '../table.js';
import { isFilled } from './grid.js';
import { headerText } from './header.js';

const LABEL = /^(Totals?|TOTALS?|Grand [Tt]otal|Sum|Summe|Gesamt|Totale|Totaal):?$/;

const isNumeric = (cell: Cell): boolean => /^[-(\p{Sc} ]*\d[\d.,'\s)\p{Sc}]*$/u.test(headerText(cell));

/** A label and sums, in a row that has another shape than the one above it. */
export function isTotalsRow(cells: Cell[], above: Cell[]): boolean {
  const [label, ...sums] = cells.filter(isFilled);
  if (!LABEL.test(headerText(label)) || sums.length === 0 || !sums.every(isNumeric)) return false;
  return isNumeric(above[cells.indexOf(label)]) || above.some((cell, at) => isFilled(cell) && !isFilled(cells[at]));
}
