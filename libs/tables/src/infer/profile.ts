import { parse } from 'node:path';
import { Id } from '#common';
import { readColumn } from '../cells/read-column.js';
import { openTable } from '../read/open-table.js';
import {
  type Cell,
  type ColumnKind,
  type ColumnOptions,
  type ColumnReader,
  fileProblem,
  type Table,
  type TableOptions,
  Unreadable,
} from '../table.js';
import { endsAsKey, singular, wordsOf } from './names.js';

export type InferOptions = Omit<TableOptions, 'isKnownHeader'> & Omit<ColumnOptions, 'choices'>;

/** In the order of preference. */
const KINDS = ['integer', 'decimal', 'boolean', 'date', 'datetime', 'text', 'json'] as const;
const NULL_TEXTS = ['NULL', '\\N', 'null', 'N/A', '#N/A'];
const LABELS = [
  'zip',
  'postal',
  'postcode',
  'plz',
  'phone',
  'telephone',
  'tel',
  'mobile',
  'fax',
  'isbn',
  'ean',
  'extension',
];

/** Whether a cell that a kind would take is better not read so. */
function misleads(kind: ColumnKind, cell: Cell): boolean {
  const typed = typeof cell === 'object' ? cell : undefined;
  const text = typeof cell === 'string' ? cell : '';
  if (kind === 'integer' || kind === 'decimal') {
    if (typed?.type === 'number') return typed.shown !== undefined || (kind === 'integer' && typed.text.includes('.'));
    return /^(0\d|\+|\d{16,}$|\d+e\d+$)/i.test(text) || (kind === 'integer' && /[.,](\d\d?|\d{4,})(?!\d)/.test(text));
  }
  if (kind === 'boolean') return /^([a-z]|\d.*)$/i.test(text) && !/^[yn]$/i.test(text);
  return (
    kind === 'text' && /^(\{\s*".*\}|\[\s*["{].*\])$/s.test(text) && !(JSON_TEXT.convert(text) instanceof Unreadable)
  );
}

const JSON_TEXT = readColumn({ format: 'csv' }, 'json');

/** The kinds that every cell of a column so far allows. */
export class ColumnProfile {
  readonly words: string[];
  filled = 0;
  private readonly readers = new Map<ColumnKind, ColumnReader>();
  private readonly ambiguities = new Map<ColumnKind, string>();
  private readonly asText: ColumnReader;
  private hasPlainText = false;

  constructor(
    readonly header: string,
    readonly index: number,
    table: Table,
    options: ColumnOptions,
  ) {
    this.words = wordsOf(header);
    this.asText = readColumn(table, 'text');
    const isLabel = this.words.some((word) => LABELS.includes(word)) || endsAsKey(this.words);
    for (const kind of isLabel ? (['text', 'json'] as const) : KINDS)
      this.readers.set(kind, readColumn(table, kind, options));
  }

  /** Undefined where no field could take all cells. */
  get kind(): ColumnKind | undefined {
    if (this.filled === 0) return 'text';
    const kinds = [...this.readers.keys()].filter((kind) => !this.ambiguities.has(kind));
    return kinds.find((kind) => kind !== 'text' || this.hasPlainText || !kinds.includes('json'));
  }

  get ambiguity(): string | undefined {
    return [...this.ambiguities].find(([kind]) => this.readers.has(kind))?.[1];
  }

  /** The cell as an id, if it can be one. */
  idIn(cells: Cell[]): string | undefined {
    const text = this.asText.convert(cells[this.index]);
    return typeof text === 'string' && Id.safeParse(text).success ? text : undefined;
  }

  observe(cell: Cell, row: number): void {
    for (const reader of this.readers.values()) reader.observe(cell, row);
  }

  settle(): void {
    for (const [kind, reader] of this.readers) {
      const ambiguity = reader.settle();
      if (ambiguity) this.ambiguities.set(kind, `In row ${ambiguity.row}, ${ambiguity.message}`);
    }
  }

  test(cell: Cell): void {
    if (cell === null || cell === undefined) return;
    this.filled++;
    this.hasPlainText ||= !misleads('text', cell);
    for (const [kind, reader] of this.readers) {
      const value = reader.convert(cell);
      const isOpen = this.ambiguities.has(kind) && value instanceof Unreadable && /; give \w+=/.test(value.message);
      if ((value instanceof Unreadable && !isOpen) || (kind !== 'text' && misleads(kind, cell)))
        this.readers.delete(kind);
    }
  }
}

export interface FileProfile {
  path: string;
  /** Of its name, with the last in the singular. */
  words: string[];
  options: InferOptions;
  table: Table;
  rowCount: number;
  columns: ColumnProfile[];
}

export async function eachRow(table: Table, visit: (cells: Cell[], row: number) => void): Promise<void> {
  for await (const batch of table.rows()) {
    for (const { row, cells, fault } of batch) {
      if (fault) throw fileProblem([fault]);
      visit(cells, row);
    }
  }
}

export async function profileFile(path: string, given: InferOptions): Promise<FileProfile> {
  const raw = await openTable(path, given);
  const columns = raw.columns.map((header, index) => new ColumnProfile(header, index, raw, given));
  const seen = new Set<Cell>();
  let rowCount = 0;
  await eachRow(raw, (cells, row) => {
    rowCount++;
    for (const column of columns) {
      const cell = cells[column.index];
      if (typeof cell === 'string' && NULL_TEXTS.includes(cell)) seen.add(cell);
      column.observe(cell, row);
    }
  });
  for (const column of columns) column.settle();

  const isJson = raw.format === 'json' || raw.format === 'jsonl';
  const options = { ...given, nullText: given.nullText ?? NULL_TEXTS.find((text) => !isJson && seen.has(text)) };
  const table = options.nullText === given.nullText ? raw : await openTable(path, options);
  await eachRow(table, (cells) => {
    for (const column of columns) column.test(cells[column.index]);
  });
  const words = wordsOf(parse(path).name).map((word, at, all) => (at === all.length - 1 ? singular(word) : word));
  return { path, words, options, table, rowCount, columns };
}
