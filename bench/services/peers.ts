import { join } from 'node:path';
import type { Service } from './service.ts';

export const emmett = peer('emmett');
export const mikroOrm = peer('mikro-orm');

function peer(name: string): Service {
  return {
    name,
    nodeArguments: [join(import.meta.dirname, '../peers', name, 'main.ts')],
    // The peers do not authenticate. They get the header all the same, so that requests have one shape.
    obtainKey: () => Promise.resolve('unchecked'),
  };
}
