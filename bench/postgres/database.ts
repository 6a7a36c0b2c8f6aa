import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { readSetting, runSql } from './sql.ts';

export interface Database extends AsyncDisposable {
  readonly url: string;
}

const DURABILITY_SETTINGS = ['fsync', 'synchronous_commit'];

/** Makes an empty database that is dropped on disposal, and refuses one whose commits are not durable. */
export async function createDurableDatabase(serverUrl: string, serviceName: string): Promise<Database> {
  const name = `bench_${serviceName.replaceAll('-', '_')}_${randomBytes(4).toString('hex')}`;
  const url = new URL(serverUrl);
  url.pathname = `/${name}`;

  await using cleanup = new AsyncDisposableStack();
  await runSql(serverUrl, `create database ${pg.escapeIdentifier(name)}`);
  cleanup.defer(async () => {
    await runSql(serverUrl, `drop database ${pg.escapeIdentifier(name)} with (force)`);
  });

  // A role or a connection string can override the server, so ask on the very URL that the service will use.
  for (const setting of DURABILITY_SETTINGS) {
    const value = await readSetting(url.href, setting);
    if (value !== 'on') throw new Error(`The benchmark needs durable commits, but ${setting} is ${value}. Turn it on.`);
  }
  return Object.assign(cleanup.move(), { url: url.href });
}
