import type { OrderDraft } from './drafts.js';

export interface Move {
  target: string;
  /** Null is the end. */
  before: string | null;
}

/** The longest run of rising numbers that ends at each place. */
function risingRuns(numbers: number[]): number[][] {
  const runs: number[][] = [];
  for (const number of numbers) {
    const fitting = runs.filter((run) => (run.at(-1) ?? 0) < number);
    runs.push([...longest(fitting), number]);
  }
  return runs;
}

const longest = (runs: number[][]): number[] => runs.reduce((best, run) => (run.length > best.length ? run : best), []);

/** The fewest moves that give the wanted order, in the order in which to make them. New targets count as moves. */
export function movesOf({ stored, wanted, isPartial }: Pick<OrderDraft, 'stored' | 'wanted' | 'isPartial'>): Move[] {
  const runs = risingRuns(wanted.map((target) => stored.indexOf(target)).filter((place) => place >= 0));
  // What follows the loaded targets is unknown, so the last of them stays and the others move ahead of it.
  const staying = new Set((isPartial ? (runs.at(-1) ?? []) : longest(runs)).map((place) => stored[place]));
  const firstAppended = wanted.findLastIndex((target) => staying.has(target)) + 1;
  const inserted = wanted
    .slice(0, firstAppended)
    .map((target, index) => ({ target, before: wanted[index + 1] ?? null }))
    .filter(({ target }) => !staying.has(target));
  return [...inserted.toReversed(), ...wanted.slice(firstAppended).map((target) => ({ target, before: null }))];
}

/** The order on screen. Targets that were loaded after a move come behind the stored ones, and new ones last. */
export function arranged(loaded: string[], added: string[], wanted: string[] = []): string[] {
  const placed = wanted.filter((target) => loaded.includes(target) || added.includes(target));
  const unplaced = (targets: string[]): string[] => targets.filter((target) => !placed.includes(target));
  const end = placed.findLastIndex((target) => loaded.includes(target)) + 1;
  return [...placed.slice(0, end), ...unplaced(loaded), ...placed.slice(end), ...unplaced(added)];
}
