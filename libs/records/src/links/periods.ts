import type { Edge, StoredEdge } from '#catalog';
import { Problem } from '#common';
import { changed } from './edges.js';

/** Later than any date. */
const OPEN = 'open';

const holdsOn = ({ start, end }: Edge, day: string): boolean => start <= day && day < (end ?? OPEN);

const overlap = (one: Edge, other: Edge): boolean => one.start < (other.end ?? OPEN) && other.start < (one.end ?? OPEN);

/** Of the periods between two records, the one that linking them again changes. */
export function periodToChange(
  periods: StoredEdge[],
  start: string | undefined,
  today: string,
): StoredEdge | undefined {
  const same = periods.find((period) => (start === undefined ? holdsOn(period, today) : period.start === start));
  return same ?? periods.find(({ end }) => end === null);
}

/** The one that ends on a day: that which holds on it, or else the open one. None, if one ends there already. */
export function periodToEnd(periods: StoredEdge[], end: string): StoredEdge | undefined {
  if (periods.some((period) => period.end === end) && !periods.some((period) => holdsOn(period, end))) return undefined;
  return periods.find((period) => holdsOn(period, end)) ?? periods.find((period) => period.end === null);
}

export function checkPeriod(period: Edge, others: Edge[]): void {
  const { source, target, start, end } = period;
  if (end !== null && end < start) {
    throw Problem.ruleViolated(
      'periodEndsAfterStart',
      `The period of ${source} and ${target} would end on ${end}, before it starts on ${start}.`,
    );
  }
  const other = others.find((candidate) => overlap(candidate, period));
  if (other)
    throw Problem.ruleViolated(
      'periodsDoNotOverlap',
      `${source} and ${target} have a period from ${other.start} already.`,
    );
}

/** Adds a period to others, joining it with those that it overlaps. They keep their own fields. */
export function withPeriod(others: Edge[], period: Edge): Edge[] {
  const overlapping = others.filter((other) => overlap(other, period));
  const all = [...overlapping, period];
  const [start = ''] = all.map((one) => one.start).sort();
  const end =
    all
      .map((one) => one.end ?? OPEN)
      .sort()
      .at(-1) ?? OPEN;
  const joined = changed(overlapping[0] ?? period, { start, end: end === OPEN ? null : end });
  return [...others.filter((other) => !overlapping.includes(other)), joined];
}
