const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;

export interface Range {
  value: string;
  label: string;
  /** What one bar stands for. */
  unit: string;
  step: number;
  buckets: number;
  tick: Intl.DateTimeFormatOptions;
}

const LAST_HOUR: Range = {
  value: 'hour',
  label: 'Hour',
  unit: 'minute',
  step: MINUTE,
  buckets: 60,
  tick: { timeStyle: 'short' },
};

export const RANGES: Range[] = [
  LAST_HOUR,
  { value: 'day', label: 'Day', unit: 'half hour', step: HOUR / 2, buckets: 48, tick: { timeStyle: 'short' } },
  {
    value: 'week',
    label: 'Week',
    unit: 'three hours',
    step: 3 * HOUR,
    buckets: 56,
    tick: { weekday: 'short', hour: 'numeric' },
  },
  { value: 'quarter', label: '90 days', unit: 'day', step: DAY, buckets: 90, tick: { month: 'short', day: 'numeric' } },
];

export const rangeNamed = (name: string | null): Range => RANGES.find(({ value }) => value === name) ?? LAST_HOUR;

/** Whole steps on the reader's clock, of which the last holds the present. */
export function spanOf({ step, buckets }: Range, now: Date): { from: Date; to: Date; buckets: number } {
  const offset = now.getTimezoneOffset() * MINUTE;
  const end = (Math.floor((now.getTime() - offset) / step) + 1) * step + offset;
  return { from: new Date(end - step * buckets), to: new Date(end), buckets };
}

/** A round number for the top of the axis, whose half is whole too. */
export function ceilingOf(most: number): number {
  const magnitude = 10 ** Math.floor(Math.log10(Math.max(1, most)));
  return [2, 4, 6, 8, 10].map((factor) => factor * magnitude).find((top) => top >= most) ?? most;
}
