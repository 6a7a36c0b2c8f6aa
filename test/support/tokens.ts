import { randomUUID } from 'node:crypto';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { Api } from './api.js';

export const ISSUER = 'https://issuer.test';

/** A key pair, as an identity provider has one. */
export async function newSigner(alg = 'ES256') {
  const { publicKey, privateKey } = await generateKeyPair(alg, { extractable: true });
  const kid = randomUUID();
  return { alg, kid, key: privateKey, jwk: { ...(await exportJWK(publicKey)), kid } };
}

/** A client with a token whose audience is the name of `api`'s tenant. */
export async function withToken({ url, tenant }, { alg, kid, key }, claims?, header?) {
  const payload = { iss: ISSUER, aud: tenant, sub: 'ada', exp: Date.parse('2100-01-01') / 1000, ...claims };
  return new Api(url, await new SignJWT(payload).setProtectedHeader({ alg, kid, ...header }).sign(key), tenant);
}

export const configureTokens = (operator, { tenant }, settings) =>
  operator.call('PUT', `/v1/tenants/${tenant}/jwt`, { body: { issuer: ISSUER, audience: tenant, ...settings } });
