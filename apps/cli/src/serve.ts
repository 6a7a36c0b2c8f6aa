import { Logger } from '@nestjs/common';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { describeError } from '#common';
import { terminationRequested } from '#host';
import { createServer } from '#http';
import type { Settings } from '#runtime';
import { ApiModule } from '../../api/src/api.module.js';
import { WorkerModule } from '../../worker/src/worker.module.js';
import { operatorKeyOf } from './operator-key.js';
import { withDatabase } from './process-context.js';
import { welcome } from './welcome.js';

const DEFAULT_PORT = 3000;
const logger = new Logger('Relata');

async function listen(app: NestFastifyApplication, { host, port = DEFAULT_PORT }: Settings): Promise<string> {
  try {
    await app.listen(port, host);
    return await app.getUrl();
  } catch (cause) {
    throw new Error(`Cannot listen on ${host}:${port}. Change HOST or PORT. (${describeError(cause)})`, { cause });
  }
}

/** A worker's routes are only its health checks, so it takes a port only if it is given one that is free. */
async function offerHealthChecks(app: NestFastifyApplication, settings: Settings): Promise<void> {
  if (settings.port === undefined) return;
  await listen(app, settings).catch((error: unknown) => {
    logger.warn({ message: 'This worker runs without health checks.', error });
  });
}

export async function serve(roles: ('api' | 'worker')[]): Promise<void> {
  const terminated = terminationRequested();
  await withDatabase(async ({ settings, logger: log, rootWith }) => {
    const key = roles.includes('api') ? operatorKeyOf(settings) : undefined;
    const api = key ? [ApiModule.forRoot({ ...settings, operatorKey: key.value })] : [];
    const worker = roles.includes('worker') ? [WorkerModule.forRoot(settings)] : [];
    const app = await createServer(rootWith(...api, ...worker), log, settings);
    try {
      await app.init();
      if (key) console.log(welcome(await listen(app, settings), key));
      else await offerHealthChecks(app, settings);
      logger.log({ message: 'Started.', roles, brokers: worker.length > 0 ? settings.kafka?.brokers : undefined });
      await terminated;
      logger.log('Finishing accepted commands, then stopping.');
    } finally {
      await app.close();
    }
  });
}
