import { type FileHandle, open } from 'node:fs/promises';
import type { Entry, Values } from '../importer.js';
import { NumberList } from './number-list.js';

function parse(bytes: Buffer, start: number, end: number): Entry {
  const [row, values, hasMadeId] = JSON.parse(bytes.toString('utf8', start, end)) as [number, Values, boolean];
  return { row, values: Object.setPrototypeOf(values, null) as Values, hasMadeId };
}

/** Keeps entries on disk, so that they can be read back in any order without parsing their file again. */
export class Spool implements AsyncDisposable {
  private readonly ends = new NumberList(Float64Array);
  private pending: string[] = [];

  private constructor(private readonly file: FileHandle) {}

  static async create(path: string): Promise<Spool> {
    return new Spool(await open(path, 'ax+', 0o600));
  }

  get count(): number {
    return this.ends.length;
  }

  get bytes(): number {
    return this.startOf(this.count);
  }

  sizeOf(index: number): number {
    return this.startOf(index + 1) - this.startOf(index);
  }

  add({ row, values, hasMadeId = false }: Entry): void {
    const text = JSON.stringify([row, values, hasMadeId]);
    this.ends.push(this.bytes + Buffer.byteLength(text));
    this.pending.push(text);
  }

  async flush(): Promise<void> {
    const text = this.pending.join('');
    this.pending = [];
    await this.file.appendFile(text);
  }

  /** Entries that follow each other are read together. */
  async read(indexes: number[]): Promise<Map<number, Entry>> {
    const runs: { first: number; end: number }[] = [];
    for (const index of Int32Array.from(new Set(indexes)).sort()) {
      const last = runs.at(-1);
      if (last?.end === index) last.end++;
      else runs.push({ first: index, end: index + 1 });
    }
    const entries = new Map<number, Entry>();
    await Promise.all(
      runs.map(async ({ first, end }) => {
        const position = this.startOf(first);
        const bytes = Buffer.alloc(this.startOf(end) - position);
        await this.file.read(bytes, 0, bytes.length, position);
        for (let index = first; index < end; index++)
          entries.set(index, parse(bytes, this.startOf(index) - position, this.startOf(index + 1) - position));
      }),
    );
    return entries;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.file.close();
  }

  private startOf(index: number): number {
    return index === 0 ? 0 : this.ends.at(index - 1);
  }
}
