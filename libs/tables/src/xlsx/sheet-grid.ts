import { TABLE_LIMITS } from '../limits.js';
import { type GridRow, longRow, SHEET_COLUMNS, tooManyColumns } from '../read/grid.js';
import type { Cell } from '../table.js';
import { type Archive, type Attributes, damaged, overLimit, type XmlVisitor } from './archive.js';
import { GENERAL, numberCell } from './number-format.js';
import type { Workbook } from './workbook.js';
import { unescapeText } from './xml-text.js';

const NO_RESULT = 'has a formula without a result; open the workbook in a spreadsheet and save it';

function columnIndex(reference: string): number {
  let index = 0;
  for (const letter of reference.replace(/\d+$/, '')) index = index * 26 + parseInt(letter, 36) - 9;
  return index - 1;
}

class SheetVisitor implements XmlVisitor {
  readonly rows: GridRow[] = [];
  private row: GridRow = { row: 0, cells: [] };
  private rowLength = 0;
  private sheetLength = 0;
  private column = -1;
  private attributes: Attributes = {};
  private raw = '';
  private hasFormula = false;
  private isPhonetic = false;

  constructor(private readonly workbook: Workbook) {}

  open(name: string, attributes: Attributes, parent: string): void {
    if (name === 'row' && parent === 'sheetData') {
      const row = Number(attributes.r ?? this.row.row + 1);
      if (!Number.isSafeInteger(row) || row <= this.row.row) throw damaged('its rows are out of order');
      [this.row, this.column, this.rowLength] = [{ row, cells: [] }, -1, 0];
    } else if (name === 'c') {
      const column = attributes.r === undefined ? this.column + 1 : columnIndex(attributes.r);
      if (!(column > this.column && column < SHEET_COLUMNS)) throw damaged('its cells are out of order');
      [this.column, this.attributes, this.raw, this.hasFormula] = [column, attributes, '', false];
    } else if (name === 'f') this.hasFormula = true;
    else if (name === 'rPh') this.isPhonetic = true;
  }

  text(text: string, parent: string): void {
    if ((parent !== 'v' && parent !== 't') || this.isPhonetic) return;
    this.raw += text;
    if (this.raw.length > TABLE_LIMITS.rowLength) throw longRow(this.row.row);
  }

  close(name: string): void {
    if (name === 'rPh') this.isPhonetic = false;
    else if (name === 'row') this.endRow();
    else if (name === 'c') this.keep(this.cell());
  }

  private endRow(): void {
    const limit = TABLE_LIMITS.xlsxUnpackedBytes;
    // A shared text counts each time that it is used.
    this.sheetLength += this.rowLength;
    if (this.sheetLength > limit) throw overLimit(`shows more than ${limit} characters`);
    this.rows.push(this.row);
  }

  private keep(cell: Cell): void {
    if (cell === null) return;
    if (this.column >= TABLE_LIMITS.columns) throw tooManyColumns(this.row.row);
    if (typeof cell === 'string') this.rowLength += cell.length;
    if (this.rowLength > TABLE_LIMITS.rowLength) throw longRow(this.row.row);
    while (this.row.cells.length < this.column) this.row.cells.push(null);
    this.row.cells[this.column] = cell;
  }

  private cell(): Cell {
    const { t: type = 'n', s: styleIndex = '0' } = this.attributes;
    const style = this.workbook.styles[Number(styleIndex)];
    const raw = this.raw.trim();
    if (type === 'inlineStr' || type === 'str' || (type === 's' && raw !== '')) {
      const text = type === 's' ? this.workbook.sharedString(Number(raw)) : unescapeText(this.raw);
      if (text === undefined) throw damaged(`row ${this.row.row} names a text that it lacks`);
      // Only a cell that is marked as text keeps its outer spaces, as only a quoted one does in CSV.
      return style?.isQuoted ? text : text.trim() || null;
    }
    if (raw === '') return this.hasFormula ? { type: 'error', message: NO_RESULT } : null;
    if (type === 'b') return raw === '1' || raw === 'true';
    if (type === 'e') return { type: 'error', message: `holds the error ${raw.slice(0, 20)}` };
    if (type === 'd') return { type: 'date', text: raw.slice(0, 40) };
    return numberCell(raw, style?.format ?? GENERAL, this.workbook.is1904);
  }
}

export async function* sheetRows(archive: Archive, workbook: Workbook, part: string): AsyncGenerator<GridRow[]> {
  const visitor = new SheetVisitor(workbook);
  for await (const _ of archive.walk(part, visitor)) yield visitor.rows.splice(0);
}
