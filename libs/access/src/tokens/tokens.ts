import { Injectable } from '@nestjs/common';
import { decodeJwt, decodeProtectedHeader, errors, type JWSHeaderParameters, type JWTPayload, jwtVerify } from 'jose';
import { Clock, Problem } from '#common';
import type { Holder } from '../holder.js';
import { allowanceOf } from '../limits/rate-limit.js';
import { actorOf, isText, rolesOf } from './claims.js';
import { JwtConfigurations, type Trust } from './jwt-configurations.js';

const MAX_AUDIENCES = 32;
/** For `nbf` alone: a fresh token must work although its issuer's clock is a little ahead. */
const SKEW_SECONDS = 5;
const EXPIRED = 'This token has expired.';
// One answer for both, so that it does not tell which issuers and audiences are configured.
const UNTRUSTED =
  "This token's issuer and audience must fit exactly one tenant, and one of that tenant's keys its signature.";

const refusal = (detail: string): Problem => new Problem('unauthenticated', detail);

function unverified(token: string): { header: JWSHeaderParameters; claims: JWTPayload } {
  try {
    return { claims: decodeJwt(token), header: decodeProtectedHeader(token) };
  } catch {
    throw refusal('This is neither a known key nor a JWT.');
  }
}

@Injectable()
export class Tokens {
  constructor(
    private readonly configurations: JwtConfigurations,
    private readonly clock: Clock,
  ) {}

  async holderOf(token: string): Promise<Holder> {
    const { header, claims: claimed } = unverified(token);
    const trust = await this.trustFor(claimed);
    const claims = await this.verify(token, header, trust);
    if ((claims.exp ?? 0) * 1000 <= this.clock.now().getTime()) throw refusal(EXPIRED);
    const { tenant, rateLimit } = trust;
    const actor = actorOf(claims, trust);
    const allowances = rateLimit ? [allowanceOf(tenant, actor, rateLimit)] : [];
    return { tenant, actor, roles: rolesOf(claims, trust), isOperator: false, keyId: null, allowances };
  }

  private async trustFor({ iss, aud }: JWTPayload): Promise<Trust> {
    const audiences = [aud].flat().filter(isText);
    if (!isText(iss) || audiences.length === 0 || audiences.length > MAX_AUDIENCES) {
      throw refusal(`A token needs an iss, and an aud with 1 to ${MAX_AUDIENCES} audiences.`);
    }
    const [trust, another] = await this.configurations.fitting(iss, audiences);
    if (!trust || another) throw refusal(UNTRUSTED);
    return trust;
  }

  /** The header only chooses among the tenant's keys. Its jku, jwk, x5u and x5c are never read. */
  private async verify(token: string, header: JWSHeaderParameters, trust: Trust): Promise<JWTPayload> {
    const { issuer, audience, keySet } = trust;
    const keys = await keySet.candidatesFor(header);
    const currentDate = this.clock.now();
    const checks = { issuer, audience, currentDate, requiredClaims: ['exp', 'sub'], clockTolerance: SKEW_SECONDS };
    for (const key of keys) {
      try {
        return (await jwtVerify(token, key, checks)).payload;
      } catch (error) {
        // These two come after the signature has held. After any other, the next key may fit.
        if (error instanceof errors.JWTExpired) throw refusal(EXPIRED);
        if (error instanceof errors.JWTClaimValidationFailed) throw refusal(`This token is refused: ${error.message}.`);
      }
    }
    throw refusal(UNTRUSTED);
  }
}
