/** The nearest-rank percentile, so the answer is always a value that was observed. */
export function percentile(values: readonly number[], percent: number): number {
  return valueAtRank(values, Math.ceil((values.length * percent) / 100));
}

export function median(values: readonly number[]): number {
  const middle = (values.length + 1) / 2;
  return (valueAtRank(values, Math.floor(middle)) + valueAtRank(values, Math.ceil(middle))) / 2;
}

function valueAtRank(values: readonly number[], rank: number): number {
  const value = Float64Array.from(values).sort()[rank - 1];
  if (value === undefined) throw new RangeError('There are no values to summarise.');
  return value;
}
