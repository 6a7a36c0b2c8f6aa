import { endsAsKey, withoutKeyWord } from './names.js';
import { type ColumnProfile, eachRow, type FileProfile } from './profile.js';

export interface Key {
  file: FileProfile;
  column: ColumnProfile;
  ids: Set<string>;
}

export interface Reference {
  target: Key;
  /** Some of its values name no row of the target. */
  isLoose: boolean;
}

/** The share of a column's values that must be ids of the file that its header names. */
const MIN_OVERLAP = 0.8;
/** Without a hint in the header, fewer distinct values than this may match by chance. */
const MIN_UNHINTED = 3;
const MAX_MATCHED = 1000;
const SELF_WORDS = ['parent', 'manager', 'boss', 'supervisor', 'reports', 'previous', 'next'];
const POINTING_WORDS = ['by', 'to', 'via', 'from', 'owner', 'author', 'assignee'];

const joined = (words: string[]): string => words.join('');

function names({ words }: ColumnProfile, file: FileProfile): boolean {
  const stem = withoutKeyWord(words);
  return file.words.length > 0 && stem.some((_, at) => joined(stem.slice(at)) === joined(file.words));
}

export async function findKey(file: FileProfile, files: FileProfile[]): Promise<Key | undefined> {
  const rank = (column: ColumnProfile): number => {
    const stem = joined(withoutKeyWord(column.words));
    if (column.header.startsWith('_') || column.filled < file.rowCount) return 0;
    if (column.header.toLowerCase() === 'id') return 4;
    if (!endsAsKey(column.words)) return 0;
    if (stem === joined(file.words)) return 3;
    if (stem === '') return 2;
    return Number(column.index === 0 && !files.some((other) => other !== file && names(column, other)));
  };
  for (const column of file.columns.filter((one) => rank(one) > 0).sort((a, b) => rank(b) - rank(a))) {
    const ids = new Set<string>();
    await eachRow(file.table, (cells) => {
      const id = column.idIn(cells);
      if (id !== undefined) ids.add(id);
    });
    if (ids.size === file.rowCount) return { file, column, ids };
  }
  return undefined;
}

interface Overlap {
  column: ColumnProfile;
  target: Key;
  hits: number;
  /** Up to `MAX_MATCHED` of the ids that were hit. */
  matched: Set<string>;
}

/** 0 is no ref. Small numbers are ids of every file, so they need a hint in the header. */
function likelihood({ column, target, hits, matched }: Overlap, file: FileProfile): number {
  const isNamed =
    names(column, target.file) ||
    (target.column.words.length > 1 && joined(column.words).endsWith(joined(target.column.words)));
  if (isNamed && hits >= column.filled * MIN_OVERLAP) return 4;
  if (hits < column.filled) return 0;
  if (column.words.some((word) => SELF_WORDS.includes(word))) return target.file === file ? 3 : 1;
  if (matched.size >= MIN_UNHINTED && matched.values().some((id) => /\D/.test(id))) return 2;
  const isPointing = column.words.at(-1) === 'id' || POINTING_WORDS.includes(column.words.at(-1) ?? '');
  return Number(isPointing && target.file !== file && matched.size >= Math.min(target.ids.size / 2, MAX_MATCHED));
}

export async function findReferences(file: FileProfile, keys: Key[]): Promise<Map<ColumnProfile, Reference>> {
  const columns = file.columns.filter(
    (column) =>
      column.filled > 0 &&
      ['text', 'integer'].includes(column.kind ?? '') &&
      !keys.some((key) => key.column === column),
  );
  const tallies = columns.map((column) => ({
    column,
    ids: 0,
    overlaps: keys.map((target): Overlap => ({ column, target, hits: 0, matched: new Set() })),
  }));
  await eachRow(file.table, (cells) => {
    for (const tally of tallies) {
      const id = tally.column.idIn(cells);
      if (id === undefined) continue;
      tally.ids++;
      for (const overlap of tally.overlaps.filter(({ target }) => target.ids.has(id))) {
        overlap.hits++;
        if (overlap.matched.size < MAX_MATCHED) overlap.matched.add(id);
      }
    }
  });
  const references = new Map<ColumnProfile, Reference>();
  for (const { column, overlaps } of tallies.filter(({ column, ids }) => ids === column.filled)) {
    const [best] = overlaps
      .map((overlap) => ({ ...overlap, likelihood: likelihood(overlap, file) }))
      .filter((overlap) => overlap.likelihood > 0)
      .sort((a, b) => b.likelihood - a.likelihood || a.target.ids.size - b.target.ids.size);
    if (best) references.set(column, { target: best.target, isLoose: best.hits < column.filled });
  }
  return references;
}

/** The two columns of a file without ids in which each row links two records, and no two rows the same. */
export async function findPair(
  file: FileProfile,
  references: Map<ColumnProfile, Reference>,
): Promise<[ColumnProfile, ColumnProfile] | undefined> {
  const [from, to, third] = references.keys();
  if (!from || !to || third) return undefined;
  if ([from, to].some((end) => end.filled < file.rowCount || references.get(end)?.isLoose)) return undefined;
  const pairs = new Set<string>();
  await eachRow(file.table, (cells) => pairs.add(`${from.idIn(cells) ?? ''}\n${to.idIn(cells) ?? ''}`));
  return pairs.size === file.rowCount ? [from, to] : undefined;
}
