import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Logger } from '@nestjs/common';
import pg from 'pg';
import { describeError } from '#common';
import { freePort, storedSecret } from '#host';
import { Cluster, USER } from './cluster.js';
import { Programs } from './programs.js';

export interface EmbeddedPostgres {
  url: string;
  /** Stops the server, unless another process still uses it. */
  stop: () => Promise<void>;
}

const USERS_LOCK = 0x75736572;
const START_PATIENCE_MS = 30_000;
const RETRY_MS = 250;

/** Each process that uses the server shares one lock, so the last to leave can tell that it is the last. */
async function joinUsers(url: string): Promise<pg.Client> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 5000 });
  client.on('error', () => undefined);
  await client.connect();
  await client.query('select pg_advisory_lock_shared($1)', [USERS_LOCK]);
  return client;
}

async function leave(client: pg.Client, cluster: Cluster): Promise<void> {
  const isLast = await client
    .query<{ last: boolean }>('select pg_advisory_unlock_shared($1), pg_try_advisory_lock($1) as last', [USERS_LOCK])
    .then(({ rows }) => rows[0]?.last)
    .catch(() => false);
  if (isLast) await cluster.stop();
  await client.end();
}

interface Membership {
  url: string;
  port: number;
  client: pg.Client;
}

/** Joins the server, and starts it if it does not run: on the given port, or else on a free one. */
async function joinOrStart(cluster: Cluster, password: string, wantedPort?: number): Promise<Membership> {
  let failure: unknown;
  for (const deadline = Date.now() + START_PATIENCE_MS; ;) {
    const isLastTry = Date.now() > deadline;
    const port = cluster.recordedPort();
    if (port) {
      const url = `postgres://${USER}:${password}@127.0.0.1:${port}/postgres`;
      try {
        return { url, port, client: await joinUsers(url) };
      } catch (error) {
        failure = error;
      }
    }
    if (isLastTry) {
      throw new Error(`The embedded PostgreSQL did not start: ${describeError(failure)}\n${cluster.lastLogLines()}`);
    }
    try {
      await cluster.start(wantedPort ?? (await freePort()));
    } catch (error) {
      // Another process may be starting or stopping the server at this moment.
      failure ??= error;
      await sleep(RETRY_MS);
    }
  }
}

/**
 * Starts the data folder's PostgreSQL, or joins it if it runs: beside another process, or left by a killed one.
 * If it dies, it is started again at the same address.
 */
export async function startEmbeddedPostgres(dataDir: string): Promise<EmbeddedPostgres> {
  const password = storedSecret(join(dataDir, 'postgres-password')).value;
  const home = resolve(dataDir, 'postgres');
  const cluster = new Cluster(home, await Programs.for(home));
  await cluster.createIfMissing(password);

  const logger = new Logger('EmbeddedPostgres');
  let isLeaving = false;
  const watch = (joined: Membership): Membership => {
    joined.client.once('end', () => {
      if (isLeaving) return;
      logger.warn('The embedded PostgreSQL went away, and is being started again.');
      membership = joinOrStart(cluster, password, joined.port).then(watch);
      membership.catch((error: unknown) => {
        logger.error(error);
      });
    });
    return joined;
  };
  let membership = joinOrStart(cluster, password).then(watch);
  return {
    url: (await membership).url,
    stop: async () => {
      isLeaving = true;
      await leave((await membership).client, cluster);
    },
  };
}
