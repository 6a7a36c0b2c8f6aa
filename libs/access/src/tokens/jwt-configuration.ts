import { z } from 'zod';
import { TenantEntity } from '#database';
import { KEY_TYPE } from '../holder.js';
import { RateLimit } from '../limits/rate-limit.js';
import { FixedKey, withoutSecret } from './fixed-keys.js';
import { JwksUrl } from './remote-keys.js';

const Name = z.string().min(1).max(256);

const Settings = z.strictObject({
  issuer: Name.describe("Equals a token's `iss`."),
  audience: Name.describe("Is in a token's `aud`. A pair of issuer and audience belongs to one tenant."),
  jwksUrl: JwksUrl.nullable().default(null).describe('Where the public keys are. Give this or `keys`.'),
  keys: z.array(FixedKey).min(1).max(20).nullable().default(null).describe('JWKs: public keys or shared secrets.'),
  rolesClaim: Name.default('roles').describe("A claim's name or a dotted path. It holds a list, or words."),
  actorType: z
    .string()
    .regex(/^[A-Za-z][\w-]{0,63}$/, 'must be a type name such as user')
    .refine((type) => type !== KEY_TYPE, 'is kept for keys')
    .default('user')
    .describe('The type for a `sub` that is not a ref.'),
  allowAdmin: z.boolean().default(false).describe('Whether the role admin counts in a token.'),
  rateLimit: RateLimit.nullable().default(null).describe('For each actor.'),
});

export const JwtConfiguration = Settings.refine(({ jwksUrl, keys }) => (jwksUrl === null) !== (keys === null), {
  path: ['jwksUrl'],
  error: 'give either this or keys',
});

export type JwtConfiguration = z.output<typeof JwtConfiguration>;

export const ShownConfiguration = Settings.extend({
  keys: z.array(z.looseObject({})).nullable().describe('Without the `k` of a shared secret.'),
});

export type ShownConfiguration = z.output<typeof ShownConfiguration>;

export function shown(configuration: JwtConfiguration): ShownConfiguration {
  return { ...configuration, keys: configuration.keys?.map(withoutSecret) ?? null };
}

export const JwtConfigurationEntity = new TenantEntity<{
  issuer: string;
  audience: string;
  settings: Omit<JwtConfiguration, 'issuer' | 'audience'>;
}>({
  table: 'jwt_configuration',
  columns: { issuer: { type: 'text' }, audience: { type: 'text' }, settings: { type: 'json' } },
  indexes: { jwt_configuration_by_audience: { on: ['issuer', 'audience'], unique: true } },
});
