/** A model cannot declare these anew. */
export const BUILT_IN_TYPES = [
  'audience',
  'auditLog',
  'comment',
  'fieldVisibility',
  'follow',
  'followBlock',
  'followTally',
  'notification',
  'order',
  'orderLine',
  'payable',
  'payment',
  'publication',
  'tally',
  'targetView',
  'vote',
];

const KEYWORDS = ['true', 'false', 'null', 'in'];
const MAX_NAME_LENGTH = 50;
const IRREGULAR: Record<string, string> = { people: 'person', children: 'child', movies: 'movie', statuses: 'status' };
const KEY_WORDS = ['id', 'key', 'code', 'no', 'nr', 'number', 'ref', 'uuid', 'guid', 'sku', 'slug'];

export function wordsOf(text: string): string[] {
  const plain = text.replaceAll('ß', 'ss').normalize('NFKD').replace(/\p{M}/gu, '');
  return plain.match(/[A-Z]+(?![a-z])\d*|[A-Z]?[a-z]+\d*|\d+/g)?.map((word) => word.toLowerCase()) ?? [];
}

export function camelCase(words: string[]): string {
  return words.map((word, at) => (at === 0 ? word : word.charAt(0).toUpperCase() + word.slice(1))).join('');
}

export function singular(word: string): string {
  if (Object.hasOwn(IRREGULAR, word)) return IRREGULAR[word] ?? word;
  if (/(ss|us|is|news|series|species)$/.test(word)) return word;
  return word.replace(/(?<=..)ies$/, 'y').replace(/(?<=ss|x|ch|sh)es$|(?<=..)s$/, '');
}

export function plural(name: string): string {
  if (/[^aeiou]y$/.test(name)) return `${name.slice(0, -1)}ies`;
  return /(s|x|ch|sh)$/.test(name) ? `${name}es` : `${name}s`;
}

export function endsAsKey(words: string[]): boolean {
  return KEY_WORDS.includes(words.at(-1) ?? '');
}

/** `customer` of `customerID`. */
export function withoutKeyWord(words: string[]): string[] {
  return endsAsKey(words) ? words.slice(0, -1) : words;
}

/** Hands out valid names, no two of which a header could confuse. */
export class Names {
  private readonly taken: Set<string>;

  constructor(reserved: string[]) {
    this.taken = new Set([...reserved, ...KEYWORDS].map((name) => name.toLowerCase()));
  }

  /** The first free one of the wishes, or else the last with a number. */
  take(fallback: string, ...wishes: string[]): string {
    const valid = wishes.map((wish) => (/^[A-Za-z]/.test(wish) ? wish : fallback + wish).slice(0, MAX_NAME_LENGTH));
    let name = valid.find((wish) => !this.taken.has(wish.toLowerCase()));
    for (let n = 2; name === undefined || this.taken.has(name.toLowerCase()); n++)
      name = `${valid.at(-1) ?? fallback}${n}`;
    this.taken.add(name.toLowerCase());
    return name;
  }
}
