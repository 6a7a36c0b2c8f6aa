/** Everyone once in each round. A different one leads each, so that drift, checkpoints and vacuums favour none. */
export function* inTurn<Runner>(runners: readonly Runner[], rounds: number): Generator<Runner> {
  for (let round = 0; round < rounds; round++) {
    const leader = round % runners.length;
    yield* [...runners.slice(leader), ...runners.slice(0, leader)];
  }
}
