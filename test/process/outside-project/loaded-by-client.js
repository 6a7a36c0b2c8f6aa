import { registerHooks } from 'node:module';

const loaded = [];
registerHooks({ load: (url, context, next) => (loaded.push(url), next(url, context)) });
await import('relata/client');
console.log(JSON.stringify(loaded));
