import { Logger } from '@nestjs/common';
import { createRemoteJWKSet, type CryptoKey, customFetch, errors, type JWSHeaderParameters } from 'jose';
import { z } from 'zod';
import { type Clock, Problem } from '#common';
import { ASYMMETRIC_ALGORITHMS } from './fixed-keys.js';

const TIMEOUT_MS = 3000;
const KEPT_MS = 600_000;
/** Between fetches for a `kid` that is not in the set. */
const COOLDOWN_MS = 30_000;
const PAUSE_AFTER_FAILURE_MS = 1000;
const MAX_BYTES = 2 ** 20;
const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

const logger = new Logger('Jwks');

function isSafeAddress(text: string): boolean {
  const url = URL.parse(text);
  if (!url || url.username || url.password) return false;
  return url.protocol === 'https:' || (url.protocol === 'http:' && LOOPBACK.test(url.hostname));
}

export const JwksUrl = z
  .string()
  .max(2048)
  .refine(isSafeAddress, 'must be an https address, or http on loopback, without a user or password');

const KeySet = z.object({ keys: z.array(z.looseObject({})) });

async function download(url: string, request: RequestInit): Promise<z.infer<typeof KeySet>> {
  const { status, body } = await fetch(url, request);
  if (status !== 200 || !body) {
    await body?.cancel();
    throw new Error(`It answered with the status ${status}.`);
  }
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body as AsyncIterable<Uint8Array>) {
    if ((size += chunk.length) > MAX_BYTES) throw new Error(`Its answer has more than ${MAX_BYTES} bytes.`);
    chunks.push(chunk);
  }
  return KeySet.parse(JSON.parse(Buffer.concat(chunks).toString()));
}

/** The keys at a JWKS address. `jose` keeps them, shares a fetch among requests, and follows no redirect. */
export class RemoteKeys {
  private readonly select: ReturnType<typeof createRemoteJWKSet>;
  private failedAt = -Infinity;

  constructor(
    url: string,
    private readonly clock: Clock,
  ) {
    this.select = createRemoteJWKSet(new URL(url), {
      timeoutDuration: TIMEOUT_MS,
      cacheMaxAge: KEPT_MS,
      cooldownDuration: COOLDOWN_MS,
      [customFetch]: (address, request) => this.fetch(address, request),
    });
  }

  async candidatesFor({ alg = '', kid }: JWSHeaderParameters): Promise<CryptoKey[]> {
    if (!ASYMMETRIC_ALGORITHMS.includes(alg)) return [];
    try {
      return [await this.select({ alg, kid })];
    } catch (error) {
      if (error instanceof Problem) throw error;
      // Otherwise no key matches, or the one that does cannot be used.
      return error instanceof errors.JWKSMultipleMatchingKeys ? Array.fromAsync(error) : [];
    }
  }

  private async fetch(url: string, request: RequestInit): Promise<Response> {
    if (Math.abs(this.clock.now().getTime() - this.failedAt) >= PAUSE_AFTER_FAILURE_MS) {
      try {
        return Response.json(await download(url, request));
      } catch (error) {
        this.failedAt = this.clock.now().getTime();
        const { origin, pathname } = new URL(url);
        const { cause = error } = error as Error;
        logger.warn({ message: 'A JWKS address gave no keys.', address: origin + pathname, error: cause });
      }
    }
    throw new Problem('unavailable', "The keys of this token's issuer are out of reach. Try again.");
  }
}
