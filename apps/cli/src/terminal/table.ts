import { printable } from './output.js';

const WIDEST_CELL = 60;
const NARROWEST_CELL = 12;
const GAP = '  ';
const NUMBER = /^(-?\d+(\.\d+)?)?$/;
const DOUBLE_WIDTH =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}\u3000-\u303f\uff01-\uff60]/u;

function textOf(value: unknown): string {
  if (value === null || value === undefined) return '';
  return printable(typeof value === 'string' ? value : JSON.stringify(value));
}

function widthOf(text: string): number {
  let width = 0;
  for (const character of text) width += /[\p{M}\p{Cf}]/u.test(character) ? 0 : DOUBLE_WIDTH.test(character) ? 2 : 1;
  return width;
}

function cut(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  const kept = Array.from(text).slice(0, width);
  while (widthOf(kept.join('')) >= width) kept.pop();
  return `${kept.join('')}…`;
}

/** Long text is cut to fit `screenWidth` where that leaves it readable. Ids and numbers are never cut. */
export function tableOf(rows: Record<string, unknown>[], names: string[], screenWidth = Infinity): string {
  const columns = names.map((name) => {
    const values = rows.map((row) => textOf(row[name]));
    const cells = [printable(name), ...values];
    const width = cells.reduce((most, cell) => Math.max(most, widthOf(cell)), 0);
    const isNumeric = values.every((value) => NUMBER.test(value));
    // A cut id would be of no use in the next command.
    return { cells, width, isNumeric, staysWhole: isNumeric || name === 'id' };
  });
  const within = (most: number, { width, staysWhole }: (typeof columns)[number]): number =>
    staysWhole ? width : Math.min(width, most);
  const totalWithin = (most: number): number => columns.reduce((sum, one) => sum + within(most, one) + GAP.length, 0);
  let most = WIDEST_CELL;
  while (most > NARROWEST_CELL && totalWithin(most) - GAP.length > screenWidth) most--;

  const padded = columns.map((column) => {
    const width = within(most, column);
    return column.cells.map((cell) => {
      const text = cut(cell, width);
      const padding = ' '.repeat(width - widthOf(text));
      return column.isNumeric ? padding + text : text + padding;
    });
  });
  const lineAt = (line: number): string =>
    padded
      .map((cells) => cells[line])
      .join(GAP)
      .trimEnd();
  return Array.from({ length: rows.length + 1 }, (_, line) => `${lineAt(line)}\n`).join('');
}
