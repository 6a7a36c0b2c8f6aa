import { createRequire } from 'node:module';

export const VERSION = (createRequire(import.meta.url)('relata/package.json') as { version: string }).version;
