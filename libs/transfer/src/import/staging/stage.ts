import { join } from 'node:path';
import { Problem } from '#common';
import type { Entry, Importer, Mention } from '../importer.js';
import type { Source } from '../reading/source.js';
import { type Headers, placeError, type RowError, RowErrors } from '../row-errors.js';
import { KeyIndex } from './key-index.js';
import { NumberList } from './number-list.js';
import type { RowIds } from './row-ids.js';
import { Spool } from './spool.js';

export const ATOMIC_ROWS = 10_000;
const MAX_ROWS = 2_000_000;
const BATCH_ROWS = 1000;
const BATCH_BYTES = 4 * 2 ** 20;

/** A second file, whose rows belong to those of the first. */
export interface Lines {
  source: Source;
  /** The key of the row that a line belongs to. */
  ownerOf: (line: Entry) => string | undefined;
  faultsOf: Importer['faultsOf'];
}

export interface Input {
  importer: Importer;
  source: Source;
  lines?: Lines;
  /** For rows without an id. */
  ids?: RowIds;
}

export interface Staged {
  index: number;
  entry: Entry;
}

function checkCount(rows: number): void {
  if (rows > MAX_ROWS) throw new Problem('too-large', `A file may have ${MAX_ROWS} rows. Split it.`);
}

const inLines = (errors: RowError[]): RowError[] => errors.map((error) => ({ ...error, file: 'lines' }));

/** The rows of an import, read and checked as far as the files alone allow. A row's index is its place among them. */
export class Stage implements AsyncDisposable {
  readonly errors = new RowErrors();
  /** The rows that have errors. */
  readonly bad = new Set<number>();
  readonly headers: Headers;
  readonly importer: Importer;
  readonly ranks = new NumberList(Float64Array);
  /** Whether a row may refer to another. */
  hasInnerRefs = false;
  private readonly keys = new KeyIndex();
  private readonly rowNumbers = new NumberList();
  /** Each row's lines, as a chain from its last one back. */
  private lastLines = new Int32Array();
  private readonly earlierLines = new NumberList();

  private constructor(
    private readonly input: Input,
    private readonly rows: Spool,
    private readonly lines: Spool,
  ) {
    this.importer = input.importer;
    this.headers = { own: input.source.headers, lines: input.lines?.source.headers };
  }

  static async create(folder: string, input: Input): Promise<Stage> {
    const rows = await Spool.create(join(folder, 'rows.spool'));
    try {
      return new Stage(input, rows, await Spool.create(join(folder, 'lines.spool')));
    } catch (error) {
      await rows[Symbol.asyncDispose]();
      throw error;
    }
  }

  get count(): number {
    return this.rows.count;
  }

  /** Whether it is written in chunks. */
  get isLarge(): boolean {
    return this.count > ATOMIC_ROWS;
  }

  get bytes(): number {
    return this.rows.bytes + this.lines.bytes;
  }

  /** Throws for errors that leave the rows without meaning, and collects the others. */
  async fill(onProgress: (done: number, total: number | null) => void): Promise<void> {
    const { source, lines } = this.input;
    this.errors.add([...source.headerErrors, ...inLines(lines?.source.headerErrors ?? [])]);
    this.errors.throwIfAny();
    const infer = (file: Source): Promise<RowError[]> => {
      let seen = 0;
      return file.infer((rows) => {
        checkCount((seen += rows));
        onProgress(0, null);
      });
    };
    const doubts = [...(await infer(source)), ...inLines(lines ? await infer(lines.source) : [])];
    this.errors.add(doubts);

    for await (const batch of source.entries()) {
      for (const { entry, errors } of batch) this.add(entry, errors, doubts.length > 0);
      await this.endBatch(this.rows);
      onProgress(this.count, null);
    }
    this.lastLines = new Int32Array(lines ? this.count : 0).fill(-1);
    for await (const batch of lines?.source.entries() ?? []) {
      for (const { entry, errors } of batch) this.addLine(lines as Lines, entry, errors, doubts.length > 0);
      await this.endBatch(this.lines);
      onProgress(this.count, null);
    }
    if (doubts.length > 0) this.errors.throwIfAny();
  }

  /** The row of this file that a ref names. */
  targetOf({ key }: Mention): number | undefined {
    return key === undefined ? undefined : this.keys.find(key);
  }

  async load(indexes: number[]): Promise<Staged[]> {
    const [rows, lines] = await Promise.all([
      this.rows.read(indexes),
      this.lines.read(indexes.flatMap((index) => this.linesOf(index))),
    ]);
    return indexes.map((index) => {
      const entry = rows.get(index) as Entry;
      if (entry.hasMadeId && this.isLarge) entry.values.id = this.input.ids?.inLargeFile(index, entry);
      const own = this.linesOf(index).map((line) => lines.get(line) as Entry);
      return { index, entry: own.length > 0 ? { ...entry, lines: own } : entry };
    });
  }

  /** Cuts a list of rows into runs that are bounded in count and bytes. */
  *batchesOf(indexes: Iterable<number>, most: () => number = () => BATCH_ROWS): Generator<number[], undefined> {
    let [batch, bytes] = [[] as number[], 0];
    for (const index of indexes) {
      batch.push(index);
      bytes += this.sizeOf(index);
      if (batch.length < most() && bytes < BATCH_BYTES) continue;
      yield batch;
      [batch, bytes] = [[], 0];
    }
    if (batch.length > 0) yield batch;
  }

  /** All rows, in the order of the file. */
  async *scan(): AsyncGenerator<Staged[]> {
    for (const batch of this.batchesOf(this.rowNumbers.keys())) yield await this.load(batch);
  }

  sizeOf(index: number): number {
    return this.linesOf(index).reduce((bytes, line) => bytes + this.lines.sizeOf(line), this.rows.sizeOf(index));
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await Promise.all([this.rows[Symbol.asyncDispose](), this.lines[Symbol.asyncDispose]()]);
  }

  private async endBatch(spool: Spool): Promise<void> {
    checkCount(spool.count);
    if (this.errors.isFull) this.errors.throwIfAny();
    await spool.flush();
  }

  private add(entry: Entry, unreadable: RowError[], lacksColumns: boolean): void {
    const { importer, ids } = this.input;
    const index = this.count;
    ids?.note(index, entry);
    if (ids && (entry.values.id ?? null) === null) [entry.values.id, entry.hasMadeId] = [ids.inSmallFile(index), true];
    const faults = lacksColumns ? [] : importer.faultsOf(entry);
    for (const { text, unique } of importer.keysOf(entry)) {
      const earlier = this.keys.add(text, index);
      if (earlier !== undefined && unique)
        faults.push({
          path: unique.slot,
          message: `repeats the ${unique.what} of row ${this.rowNumbers.at(earlier)}`,
        });
    }
    const errors = this.withFaults(
      unreadable,
      faults.map((fault) => placeError(this.headers, entry, fault)),
    );
    this.errors.add(errors);
    if (errors.length > 0) this.bad.add(index);
    else this.hasInnerRefs ||= importer.mentionsOf(entry).some(({ key }) => key !== undefined);
    if (importer.rankOf) this.ranks.push(importer.rankOf(entry) ?? Number.MAX_SAFE_INTEGER);
    this.rowNumbers.push(entry.row);
    this.rows.add(errors.length > 0 ? { row: entry.row, values: {} } : entry);
  }

  private addLine(
    { source, ownerOf, faultsOf }: Lines,
    line: Entry,
    unreadable: RowError[],
    lacksColumns: boolean,
  ): void {
    const key = ownerOf(line);
    const owner = key === undefined ? undefined : this.keys.find(key);
    const faults = lacksColumns ? [] : faultsOf(line);
    if (owner === undefined)
      faults.push({ path: 'order', message: key === undefined ? 'is required' : 'is not in the file of orders' });
    const errors = this.withFaults(
      unreadable,
      faults.map((fault) => placeError({ own: source.headers }, line, fault)),
    );
    this.errors.add(inLines(errors));
    if (owner === undefined) return;
    if (errors.length > 0) this.bad.add(owner);
    this.earlierLines.push(this.lastLines[owner] as number);
    this.lastLines[owner] = this.lines.count;
    this.lines.add(errors.length > 0 ? { row: line.row, values: {} } : line);
  }

  /** A cell that cannot be read has no value, which is no second fault. */
  private withFaults(unreadable: RowError[], faults: RowError[]): RowError[] {
    const isNew = (fault: RowError): boolean =>
      !unreadable.some(({ column }) => column === null || column === fault.column);
    return [...unreadable, ...faults.filter(isNew)];
  }

  private linesOf(index: number): number[] {
    const lines: number[] = [];
    for (let line = this.lastLines[index] ?? -1; line >= 0; line = this.earlierLines.at(line)) lines.push(line);
    return lines.reverse();
  }
}
