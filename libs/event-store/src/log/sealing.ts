import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { TenantEntity } from '#database';
import type { Aggregate, Sealable } from '../aggregates/aggregate.js';
import type { StoredEvent } from './stored-event.js';

const CIPHER = 'aes-256-gcm';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;
/** So that a box tells little about the length of what it held. */
const BLOCK_BYTES = 64;

export interface SealKey {
  /** In base64. */
  key: string;
  /** The position of the first event that it sealed. Earlier boxes had a key that is destroyed. */
  since: number;
}

/** One key for each stream that holds personal values. It is the one thing that the events cannot rebuild. */
export const SealKeyEntity = new TenantEntity<SealKey & { subject: string }>({
  table: 'seal_key',
  columns: { subject: { type: 'text', primary: true }, key: { type: 'text' }, since: { type: 'integer' } },
});

type Sealed = Pick<StoredEvent, 'subject' | 'version' | 'position' | 'data'>;

const placeOf = ({ subject, version }: Pick<Sealed, 'subject' | 'version'>): Buffer =>
  Buffer.from(`${subject}\n${version}`);

export function newSealKey(since: number): SealKey {
  return { key: randomBytes(32).toString('base64'), since };
}

export function holdsPersonal(aggregate: Aggregate, data: unknown): boolean {
  return aggregate.sealableIn?.(data)?.personal !== undefined;
}

/** More than the values in the box take. */
export function boxBytesIn(aggregate: Aggregate, data: unknown): number {
  return Buffer.byteLength(aggregate.sealableIn?.(data)?.sealed ?? '', 'base64');
}

/** Adds a box with the personal values to an event's data. Answers the data to store, in which those values are null. */
export function seal(aggregate: Aggregate, event: Sealed, { key }: SealKey): unknown {
  const opened = aggregate.sealableIn?.(event.data) as Required<Sealable>;
  const text = Buffer.from(JSON.stringify(opened.personal.map((name) => opened.fields[name])));
  const padded = Buffer.alloc(Math.ceil(text.length / BLOCK_BYTES) * BLOCK_BYTES, ' ');
  text.copy(padded);

  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv(CIPHER, Buffer.from(key, 'base64'), nonce).setAAD(placeOf(event));
  opened.sealed = Buffer.concat([nonce, cipher.update(padded), cipher.final(), cipher.getAuthTag()]).toString('base64');

  const stored: unknown = structuredClone(event.data);
  const { fields } = aggregate.sealableIn?.(stored) as Sealable;
  for (const name of opened.personal) fields[name] = null;
  return stored;
}

/** Puts the personal values back into a stored event's data. Without their key they stay null. */
export function unseal(aggregate: Aggregate, event: Sealed, sealKey: SealKey | null | undefined): void {
  if (!sealKey || event.position < sealKey.since) return;
  const { fields = {}, personal = [], sealed } = aggregate.sealableIn?.(event.data) ?? {};
  if (sealed === undefined) return;

  const box = Buffer.from(sealed, 'base64');
  const decipher = createDecipheriv(CIPHER, Buffer.from(sealKey.key, 'base64'), box.subarray(0, NONCE_BYTES));
  decipher.setAAD(placeOf(event)).setAuthTag(box.subarray(-TAG_BYTES));
  const text = Buffer.concat([decipher.update(box.subarray(NONCE_BYTES, -TAG_BYTES)), decipher.final()]);
  const values = JSON.parse(text.toString()) as unknown[];
  personal.forEach((name, index) => (fields[name] = values[index]));
}
