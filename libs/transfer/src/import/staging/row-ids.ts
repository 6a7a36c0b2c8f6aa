import { hash } from 'node:crypto';
import type { Entry } from '../importer.js';

const OPENING_ROWS = 100;

const hex = (number: number, digits: number): string => number.toString(16).padStart(digits, '0');

const digestOf = (...parts: unknown[]): string => hash('sha256', JSON.stringify(parts));

/** A UUID of version 8. Those of one file sort in the order of its rows. */
function uuidOf(file: string, index: number, detail: string): string {
  const digits = `${file.slice(0, 12)}${hex(index, 6)}${detail.slice(0, 9)}000`;
  return digits.replace(/(.{8})(.{4})(.{3})(.{3})/, '$1-$2-8$3-8$4-');
}

/** Gives the rows without an id the same ones each time that a caller sends a file, so that none is written twice. */
export class RowIds {
  private readonly whole: string;
  private opening: string;

  constructor(sender: unknown[], fileDigest: string) {
    this.opening = digestOf(sender);
    this.whole = digestOf(sender, fileDigest);
  }

  /** Call for every row, in order. */
  note(index: number, { values }: Entry): void {
    if (index < OPENING_ROWS) this.opening = digestOf(this.opening, values);
  }

  inSmallFile(index: number): string {
    return uuidOf(this.whole, index, this.whole.slice(12));
  }

  /** It rests on the file's first rows and the row itself, so that a file still resumes once a later row is mended. */
  inLargeFile(index: number, { values: { id: _, ...values } }: Entry): string {
    return uuidOf(this.opening, index, digestOf(values));
  }
}

/** The id that a row takes when the record that it made before has been deleted. */
export function nextRowId(id: string): string {
  return id.slice(0, 33) + hex(parseInt(id.slice(33), 16) + 1, 3);
}
