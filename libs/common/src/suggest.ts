import { closest, distance } from 'fastest-levenshtein';

/** An ending for a message about an unknown name: the nearest known one, if any is near. */
export function suggest(name: string, known: Iterable<string>): string {
  const candidates = new Map([...known].map((candidate) => [candidate.toLowerCase(), candidate]));
  const wanted = name.slice(0, 100).toLowerCase();
  if (candidates.size === 0) return '';
  const nearest = closest(wanted, [...candidates.keys()]);
  const isNear = distance(wanted, nearest) <= Math.max(2, wanted.length / 3);
  return isNear ? `; did you mean ${String(candidates.get(nearest))}?` : '';
}
