import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { z } from 'zod';
import { postJson } from '../api.ts';
import type { Service } from './service.ts';

const operatorKey = randomBytes(32).toString('base64url');

const createdKeySchema = z.object({ key: z.string() });

export const relata: Service = {
  name: 'relata',
  nodeArguments: [join(import.meta.dirname, '../../bin/relata.js'), 'serve'],
  environment: { RELATA_ADMIN_KEY: operatorKey },

  // A stored tenant key and not the operator's, so that the load is authenticated the way a client's is.
  async obtainKey(origin: string): Promise<string> {
    const input = { tenant: 'bench', roles: ['admin'] };
    return (await postJson({ origin, key: operatorKey }, '/v1/keys', input, createdKeySchema)).key;
  },
};
