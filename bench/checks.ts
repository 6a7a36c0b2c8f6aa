import { isDeepStrictEqual } from 'node:util';

export function checkEqual(what: string, actual: unknown, expected: unknown): void {
  if (isDeepStrictEqual(actual, expected)) return;
  throw new Error(`${what} is ${JSON.stringify(actual)}, not ${JSON.stringify(expected)}.`);
}

/** Names the first difference only, since a list may have a million items. */
export function checkList(what: string, actual: readonly unknown[], expected: readonly unknown[]): void {
  checkEqual(`The length of ${what}`, actual.length, expected.length);
  const index = actual.findIndex((item, place) => !isDeepStrictEqual(item, expected[place]));
  if (index >= 0) checkEqual(`Item ${index} of ${what}`, actual[index], expected[index]);
}
