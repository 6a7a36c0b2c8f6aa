import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { z } from 'zod';
import { postJson } from '../api.ts';
import type { RunningService, Service } from './service.ts';

const operatorKey = randomBytes(32).toString('base64url');

const createdKeySchema = z.object({ key: z.string() });

export const relata: Service = {
  name: 'relata',
  nodeArguments: [join(import.meta.dirname, '../../bin/relata.js'), 'serve'],
  environment: { RELATA_ADMIN_KEY: operatorKey },

  obtainKey: (origin) => createKey(origin, 'bench'),
};

/** The same server as another tenant sees it, so that one scenario's model does not reach another's commands. */
export async function inTenant(service: RunningService, tenant: string): Promise<RunningService> {
  const { origin } = service.api;
  return { ...service, api: { origin, key: await createKey(origin, tenant) } };
}

/** The same tenant as someone who is no admin sees it. */
export async function asMember(service: RunningService, actor: string): Promise<RunningService> {
  const { key } = await postJson(service.api, '/v1/keys', { roles: ['member'], actor }, createdKeySchema);
  return { ...service, api: { origin: service.api.origin, key } };
}

/** A stored tenant key and not the operator's, so that the load is authenticated the way a client's is. */
async function createKey(origin: string, tenant: string): Promise<string> {
  const input = { tenant, roles: ['admin'] };
  return (await postJson({ origin, key: operatorKey }, '/v1/keys', input, createdKeySchema)).key;
}
