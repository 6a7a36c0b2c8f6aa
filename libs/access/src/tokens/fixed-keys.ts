import { createPublicKey, createSecretKey, type KeyObject } from 'node:crypto';
import type { JWSHeaderParameters } from 'jose';
import { z } from 'zod';

const MIN_SECRET_BYTES = 32;
const MIN_RSA_BITS = 2048;

/** By curve, or else by key type. A key checks only its own kind, so a public key never serves as a shared secret. */
const ALGORITHMS = {
  RSA: ['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512'],
  'P-256': ['ES256'],
  'P-384': ['ES384'],
  'P-521': ['ES512'],
  Ed25519: ['EdDSA', 'Ed25519'],
  oct: ['HS256', 'HS384', 'HS512'],
};

export const ASYMMETRIC_ALGORITHMS = Object.values(ALGORITHMS)
  .flat()
  .filter((algorithm) => !ALGORITHMS.oct.includes(algorithm));

const Bytes = z.base64url().min(1).max(4096);
const common = { kid: z.string().max(256).optional(), alg: z.string().optional(), use: z.literal('sig').optional() };
const asymmetric = { ...common, d: z.never('belongs to a private key; send only the public one').optional() };

// RFC 7517 has other members ignored. They are dropped, so none can be answered later.
const Jwk = z.discriminatedUnion('kty', [
  z.object({ kty: z.literal('RSA'), n: Bytes, e: Bytes, ...asymmetric }),
  z.object({ kty: z.literal('EC'), crv: z.enum(['P-256', 'P-384', 'P-521']), x: Bytes, y: Bytes, ...asymmetric }),
  z.object({ kty: z.literal('OKP'), crv: z.literal('Ed25519'), x: Bytes, ...asymmetric }),
  z.object({ kty: z.literal('oct'), k: Bytes, ...common }),
]);

export type FixedKey = z.output<typeof Jwk>;

function algorithmsOf(jwk: FixedKey): string[] {
  return ALGORITHMS['crv' in jwk ? jwk.crv : jwk.kty].filter((algorithm) => algorithm === (jwk.alg ?? algorithm));
}

function imported(jwk: FixedKey): KeyObject {
  return jwk.kty === 'oct' ? createSecretKey(jwk.k, 'base64url') : createPublicKey({ key: jwk, format: 'jwk' });
}

function faultOf(jwk: FixedKey): string | undefined {
  if (algorithmsOf(jwk).length === 0) return 'has an alg that does not sign with this kind of key';
  try {
    const { symmetricKeySize = Infinity, asymmetricKeyDetails: { modulusLength = Infinity } = {} } = imported(jwk);
    if (symmetricKeySize < MIN_SECRET_BYTES) return `must have a secret of ${MIN_SECRET_BYTES} bytes or more`;
    return modulusLength < MIN_RSA_BITS ? `must have ${MIN_RSA_BITS} bits or more` : undefined;
  } catch {
    return 'is not a valid key';
  }
}

export const FixedKey = Jwk.superRefine((jwk, context) => {
  const fault = faultOf(jwk);
  if (fault) context.addIssue(fault);
});

export function withoutSecret(jwk: FixedKey): Record<string, unknown> {
  return { ...jwk, k: undefined };
}

export class FixedKeys {
  private readonly keys: { kid?: string; algorithms: string[]; key: KeyObject }[];

  constructor(jwks: FixedKey[]) {
    this.keys = jwks.map((jwk) => ({ kid: jwk.kid, algorithms: algorithmsOf(jwk), key: imported(jwk) }));
  }

  candidatesFor({ alg = '', kid }: JWSHeaderParameters): KeyObject[] {
    return this.keys
      .filter((own) => own.algorithms.includes(alg) && (own.kid === undefined || kid === undefined || own.kid === kid))
      .map(({ key }) => key);
  }
}
