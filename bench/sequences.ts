/** A prime above any size, and so without a factor in common with one. */
const STRIDE = 2_654_435_761n;

export function times<Item>(count: number, make: (index: number) => Item): Item[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

/** Visits every number below `size` once before it repeats, in jumps, and in the same order in every run. */
export function scatter(sequence: number, size: number): number {
  return Number((BigInt(sequence) * STRIDE) % BigInt(size));
}
