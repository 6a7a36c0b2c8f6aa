import { type PassThrough, Readable } from 'node:stream';
import { ZipFile } from 'yazl';
import { type Json, Problem, scaleOf } from '#common';
import { guard } from '../formula-guard.js';
import { TABLE_LIMITS } from '../limits.js';
import { columnLetters, tooLarge } from '../read/grid.js';
import type { ColumnKind, OutputColumn, OutputRows } from '../table.js';
import { DAY_MS, EPOCH_1900, SHEET_DIGITS } from '../xlsx/number-format.js';
import { escapeText } from '../xlsx/xml-text.js';
import { isNumber, textOf } from './text-writers.js';

const XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const SCHEMAS = 'http://schemas.openxmlformats.org';
const MAIN = `${SCHEMAS}/spreadsheetml/2006/main`;
const RELATIONS = `${SCHEMAS}/officeDocument/2006/relationships`;
const SHEET = 'xl/worksheets/sheet1.xml';

/** Places in `cellXfs`. A number with n decimals has the style `number + n`. */
const STYLE = { text: 1, quotedText: 2, date: 3, number: 4 };
const FORMATS = ['yyyy\\-mm\\-dd', '0', ...Array.from({ length: SHEET_DIGITS }, (_, n) => `0.${'0'.repeat(n + 1)}`)];
const FIRST_CUSTOM_FORMAT = 164;

function relations(...targets: [type: string, target: string][]): string {
  const items = targets.map(([type, to], n) => `<Relationship Id="r${n}" Type="${RELATIONS}/${type}" Target="${to}"/>`);
  return `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${items.join('')}</Relationships>`;
}

function styles(): string {
  const xf = (id: number, more = ''): string =>
    `<xf numFmtId="${id}" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"${more}/>`;
  const formats = FORMATS.map((code, n) => `<numFmt numFmtId="${FIRST_CUSTOM_FORMAT + n}" formatCode="${code}"/>`);
  const xfs = [xf(0), xf(49), xf(49, ' quotePrefix="1"'), ...FORMATS.map((_, n) => xf(FIRST_CUSTOM_FORMAT + n))];
  return [
    `<styleSheet xmlns="${MAIN}"><numFmts count="${formats.length}">${formats.join('')}</numFmts>`,
    '<fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>',
    '<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>',
    '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>',
    '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>',
    `<cellXfs count="${xfs.length}">${xfs.join('')}</cellXfs>`,
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>',
  ].join('');
}

function contentTypes(): string {
  const override = (part: string, type: string): string =>
    `<Override PartName="/${part}" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml"/>`;
  return [
    `<Types xmlns="${SCHEMAS}/package/2006/content-types">`,
    '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>',
    override('xl/workbook.xml', 'sheet.main'),
    override('xl/styles.xml', 'styles'),
    override(SHEET, 'worksheet'),
    '</Types>',
  ].join('');
}

const FIXED_PARTS = {
  '[Content_Types].xml': contentTypes(),
  '_rels/.rels': relations(['officeDocument', 'xl/workbook.xml']),
  'xl/workbook.xml': `<workbook xmlns="${MAIN}" xmlns:r="${RELATIONS}"><sheets><sheet name="Data" sheetId="1" r:id="r0"/></sheets></workbook>`,
  'xl/_rels/workbook.xml.rels': relations(['worksheet', 'worksheets/sheet1.xml'], ['styles', 'styles.xml']),
  'xl/styles.xml': styles(),
};

/** What a spreadsheet would round or cannot count, such as a long decimal or an early date, is written as text. */
function cellXml(place: string, value: Json, text: string, kind: ColumnKind): string {
  if (kind === 'boolean' && typeof value === 'boolean') return `<c r="${place}" t="b"><v>${Number(value)}</v></c>`;
  if (isNumber(text, kind) && text.replace(/\D/g, '').length <= SHEET_DIGITS) {
    return `<c r="${place}" s="${STYLE.number + scaleOf(text)}"><v>${text}</v></c>`;
  }
  if (kind === 'date' && /^\d{4}-\d\d-\d\d$/.test(text) && text >= '1900-03-01') {
    return `<c r="${place}" s="${STYLE.date}"><v>${(Date.parse(text) - EPOCH_1900) / DAY_MS}</v></c>`;
  }
  const style = guard(text) === text && text.trim() === text ? STYLE.text : STYLE.quotedText;
  return `<c r="${place}" s="${style}" t="inlineStr"><is><t xml:space="preserve">${escapeText(text)}</t></is></c>`;
}

async function* sheetXml(columns: OutputColumn[], rows: OutputRows): AsyncGenerator<string> {
  const { xlsxRows, xlsxCellLength } = TABLE_LIMITS;
  let row = 0;
  const rowXml = (values: Json[]): string => {
    if (++row > xlsxRows) {
      throw new Problem('too-large', `A sheet holds ${xlsxRows - 1} rows. Add a filter, or use csv or jsonl.`);
    }
    const cells = columns.map(({ name, kind: ofData }, at) => {
      const value = values[at] ?? null;
      if (value === null) return '';
      const kind = row === 1 ? 'text' : ofData;
      const text = textOf(value, kind);
      if (text.length <= xlsxCellLength) return cellXml(`${columnLetters(at)}${row}`, value, text, kind);
      throw tooLarge(row, name, `is longer than the ${xlsxCellLength} characters of an xlsx cell; use csv or jsonl`);
    });
    return `<row r="${row}">${cells.join('')}</row>`;
  };
  const widths = `<cols><col min="1" max="${Math.max(1, columns.length)}" width="18" customWidth="1"/></cols>`;
  yield `${XML}<worksheet xmlns="${MAIN}">${widths}<sheetData>${rowXml(columns.map(({ name }) => name))}`;
  for await (const batch of rows) yield batch.map(rowXml).join('');
  yield '</sheetData></worksheet>';
}

export async function* writeXlsx(columns: OutputColumn[], rows: OutputRows): AsyncGenerator<Buffer> {
  const zip = new ZipFile();
  const output = zip.outputStream as PassThrough;
  const sheet = Readable.from(sheetXml(columns, rows), { objectMode: false });
  // yazl passes on neither a failure of its input nor the end of its reader.
  for (const source of [sheet, zip]) source.on('error', (error: Error) => output.destroy(error));
  try {
    for (const [part, xml] of Object.entries(FIXED_PARTS)) zip.addBuffer(Buffer.from(XML + xml), part);
    zip.addReadStream(sheet, SHEET);
    zip.end();
    yield* output as AsyncIterable<Buffer>;
  } finally {
    sheet.destroy();
  }
}
