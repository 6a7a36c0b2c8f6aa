import { Unreadable } from '../table.js';

/** What a cell means under each convention for which it is valid. */
export type Readings<Name extends string> = Partial<Record<Name, string>>;

interface Witness {
  row: number;
  text: string;
}

export function quoted(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40).toWellFormed()}…` : text);
}

/** Decides between two ways of writing, such as day or month first, from the cells that only one of them explains. */
export class Convention<Name extends string> {
  private readonly proofs = new Map<Name, Witness>();
  private open?: Witness & { readings: Readings<Name> };

  constructor(
    private readonly parameter: string,
    private readonly names: [Name, Name],
    private chosen?: Name,
  ) {}

  observe(readings: Readings<Name>, text: string, row: number): void {
    const [first, second] = [readings[this.names[0]], readings[this.names[1]]];
    if (first === second) return;
    if (first !== undefined && second !== undefined) this.open ??= { row, text, readings };
    else {
      const name = this.names[first === undefined ? 1 : 0];
      if (!this.proofs.has(name)) this.proofs.set(name, { row, text });
    }
  }

  /** `usual` holds where no cell proves anything. */
  settle(usual?: Name): { row: number; message: string } | undefined {
    if (this.chosen) return undefined;
    const [first, second] = this.proofs;
    if (first && second) {
      const needs = ([name, { text }]: [Name, Witness]): string => `${quoted(text)} needs ${this.parameter}=${name}`;
      const message = `${needs(second)}, but in row ${first[1].row} ${needs(first)}; write the whole column one way`;
      return { row: second[1].row, message };
    }
    this.chosen = first?.[0] ?? usual;
    if (this.chosen || !this.open) return undefined;
    return { row: this.open.row, message: this.question(this.open.readings, this.open.text) };
  }

  /** Undefined where no convention explains the cell. */
  pick(readings: Readings<Name>, text: string): string | Unreadable | undefined {
    const [first, second] = [readings[this.names[0]], readings[this.names[1]]];
    if (first === second) return first;
    if (this.chosen) {
      return readings[this.chosen] ?? new Unreadable(`${quoted(text)} does not fit ${this.parameter}=${this.chosen}`);
    }
    return first !== undefined && second !== undefined
      ? new Unreadable(this.question(readings, text))
      : (first ?? second);
  }

  private question(readings: Readings<Name>, text: string): string {
    const ways = this.names.map((name) => `${this.parameter}=${name} for ${readings[name] ?? ''}`);
    return `${quoted(text)} is ambiguous; give ${ways.join(', or ')}`;
  }
}
