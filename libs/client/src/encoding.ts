import { RelataUnsendable } from './errors.js';

type Parameter = string | number | boolean | Date;

/** An array repeats its parameter. */
export type Query = Record<string, Parameter | readonly Parameter[] | null | undefined>;

const LONE_SURROGATE = /\p{Cs}/u;

function encoded(text: string): string {
  if (LONE_SURROGATE.test(text)) throw new RelataUnsendable(`${JSON.stringify(text)} is not valid Unicode.`);
  return encodeURIComponent(text);
}

function segmentOf(text: string): string {
  if (text === '') throw new RelataUnsendable('A name or an id is empty.');
  // However the dots are encoded, fetch resolves them and asks for another route.
  if (text === '.' || text === '..')
    throw new RelataUnsendable(`fetch cannot put "${text}" in a path. List with the filter id == "${text}" instead.`);
  return encoded(text);
}

export function pathOf(...segments: string[]): string {
  return `/v1/${segments.map(segmentOf).join('/')}`;
}

export function partsOf(ref: string): [type: string, id: string] {
  const slash = ref.indexOf('/');
  if (slash < 0) throw new RelataUnsendable(`${JSON.stringify(ref)} is not a ref. Write type/id, such as order/10248.`);
  return [ref.slice(0, slash), ref.slice(slash + 1)];
}

export function searchOf(query: Query): string {
  return Object.entries(query)
    .flatMap(([name, given]) =>
      [given ?? []]
        .flat()
        .map((value) => `${encoded(name)}=${encoded(value instanceof Date ? value.toISOString() : String(value))}`),
    )
    .join('&');
}

/** Headers hold bytes, and lose the spaces at their ends. */
export function headerOf(name: string, value: string): string {
  // The value may be a secret, so the message leaves it out.
  if (/^ | $|\p{Cc}|\p{Cs}/u.test(value))
    throw new RelataUnsendable(`The header ${name} cannot hold control characters, or start or end with a space.`);
  return String.fromCharCode(...new TextEncoder().encode(value));
}

export function jsonOf(value: unknown): string {
  return JSON.stringify(value, function (this: Record<string, unknown>, name, member: unknown) {
    // JSON would make these null, which clears a field.
    const isLost = typeof member === 'number' ? !Number.isFinite(member) : member === null && this[name] !== null;
    if (isLost) throw new RelataUnsendable(`${name} is ${String(this[name])}, which JSON cannot hold.`);
    return typeof member === 'bigint' ? integerOf(member) : member;
  });
}

function integerOf(value: bigint): number | string {
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}

/** `crypto.randomUUID` is missing on pages without HTTPS. */
export function newIdempotencyKey(): string {
  return Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, '0')).join('');
}
