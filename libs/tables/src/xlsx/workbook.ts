import { posix } from 'node:path';
import { Problem } from '#common';
import type { Archive } from './archive.js';
import { builtInFormat, type NumberFormat, numberFormatOf } from './number-format.js';
import { readSharedStrings } from './shared-strings.js';

const MAX_PART_BYTES = 32 * 1024 * 1024;

export interface Style {
  format: NumberFormat;
  /** The cell was typed with an apostrophe in front. */
  isQuoted: boolean;
}

export interface Workbook {
  sheets: { name: string; part: string; isVisible: boolean }[];
  is1904: boolean;
  styles: Style[];
  sharedString: (index: number) => string | undefined;
}

const isOn = (flag?: string): boolean => flag === '1' || flag === 'true';

async function relationsOf(archive: Archive, part: string): Promise<{ id: string; type: string; part: string }[]> {
  const folder = posix.dirname(part);
  const list = posix.join(folder, '_rels', `${posix.basename(part)}.rels`);
  const relations: { id: string; type: string; part: string }[] = [];
  if (archive.sizeOf(list) === undefined) return relations;
  await archive.read(list, MAX_PART_BYTES, {
    open(name, { Id = '', Type = '', Target = '' }) {
      if (name !== 'Relationship') return;
      relations.push({ id: Id, type: posix.basename(Type), part: posix.resolve('/', folder, Target).slice(1) });
    },
  });
  return relations;
}

async function readStyles(archive: Archive, part?: string): Promise<Style[]> {
  const formats = new Map<number, NumberFormat>();
  const styles: Style[] = [];
  if (part === undefined) return styles;
  await archive.read(part, MAX_PART_BYTES, {
    open(name, { numFmtId = '0', formatCode = '', quotePrefix }, parent) {
      const id = Number(numFmtId);
      if (name === 'numFmt' && parent === 'numFmts') formats.set(id, numberFormatOf(formatCode));
      if (name === 'xf' && parent === 'cellXfs') {
        styles.push({ format: formats.get(id) ?? builtInFormat(id), isQuoted: isOn(quotePrefix) });
      }
    },
  });
  return styles;
}

export async function readWorkbook(archive: Archive): Promise<Workbook> {
  const main =
    (await relationsOf(archive, '')).find(({ type }) => type === 'officeDocument')?.part ?? 'xl/workbook.xml';
  if (!/workbook[^/]*\.xml$/i.test(main) || archive.sizeOf(main) === undefined) {
    const detail = 'The file is a zip file, but not an xlsx workbook. Unpack it, or save it as xlsx or CSV.';
    throw new Problem('unsupported-media-type', detail);
  }
  const relations = await relationsOf(archive, main);
  const worksheets = new Map(relations.filter(({ type }) => type === 'worksheet').map(({ id, part }) => [id, part]));
  const partOf = (wanted: string): string | undefined =>
    relations.find(({ type, part }) => type === wanted && archive.sizeOf(part) !== undefined)?.part;
  const sheets = new Map<string, Workbook['sheets'][number]>();
  let is1904 = false;
  await archive.read(main, MAX_PART_BYTES, {
    open(name, attributes, parent) {
      if (name === 'workbookPr' && parent === 'workbook') is1904 = isOn(attributes.date1904);
      if (name !== 'sheet') return;
      const part = worksheets.get(Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1] ?? '');
      const isVisible = (attributes.state ?? 'visible') === 'visible';
      if (part !== undefined) sheets.set(part, { name: attributes.name ?? '', part, isVisible });
    },
  });
  return {
    sheets: [...sheets.values()],
    is1904,
    styles: await readStyles(archive, partOf('styles')),
    sharedString: await readSharedStrings(archive, partOf('sharedStrings')),
  };
}
