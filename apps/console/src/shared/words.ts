/** `unitPrice` and `unit_price` become "Unit price". */
export function titleOf(name: string): string {
  const words = name
    .replace(/([a-z\d])([A-Z])(?![A-Z])/g, (_, end: string, start: string) => `${end} ${start.toLowerCase()}`)
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .replaceAll('_', ' ')
    .trim();
  return words.charAt(0).toUpperCase() + words.slice(1);
}

/** The same, for the middle of a sentence. */
export const nounOf = (name: string): string =>
  titleOf(name).replace(/^[A-Z](?![A-Z])/, (first) => first.toLowerCase());

export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${count.toLocaleString('en')} ${count === 1 ? one : many}`;
