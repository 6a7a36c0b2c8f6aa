import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { ZipFile } from 'yazl';
import { newFolder } from '../support/helpers.js';

export function saved(content, name = 'file', folder = newFolder()) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

export function zipOf(parts) {
  const zip = new ZipFile();
  for (const [name, content] of Object.entries(parts)) zip.addBuffer(Buffer.from(content), name);
  zip.end();
  return buffer(zip.outputStream);
}

/** Each sheet is `[name, rows as XML, state]`. The style of `formats[n]` is n + 1. */
export function workbookOf(sheets, { strings = [], formats = [], properties = '' } = {}) {
  const relation = (id, type, target) => `<Relationship Id="${id}" Type="x/${type}" Target="${target}"/>`;
  const list = (items, make) => items.map(make).join('');
  const idOf = (format, n) => (typeof format === 'number' ? format : 200 + n);
  return zipOf({
    'xl/workbook.xml': `<workbook><workbookPr ${properties}/><sheets>${list(sheets, ([name, , state = 'visible'], n) => `<sheet name="${name}" state="${state}" r:id="s${n}"/>`)}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${list(sheets, (_, n) => relation(`s${n}`, 'worksheet', `/xl/s${n}.xml`))}${relation('a', 'styles', 'styles.xml')}${relation('b', 'sharedStrings', 'strings.xml')}</Relationships>`,
    'xl/strings.xml': `<sst>${list(strings, (xml) => `<si>${xml}</si>`)}</sst>`,
    'xl/styles.xml': `<styleSheet><numFmts>${list(formats, (code, n) => `<numFmt numFmtId="${200 + n}" formatCode='${code}'/>`)}</numFmts><cellXfs><xf/>${list(formats, (format, n) => `<xf numFmtId="${idOf(format, n)}"/>`)}</cellXfs></styleSheet>`,
    ...Object.fromEntries(
      sheets.map(([, rows], n) => [`xl/s${n}.xml`, `<x:worksheet><x:sheetData>${rows}</x:sheetData></x:worksheet>`]),
    ),
  });
}
