import { randomUUID } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { startEmbeddedPostgres } from '#embedded-postgres';
import type { CleanUp } from './clean-up.js';

async function runSql(url: string, statement: string): Promise<void> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 10_000 });
  await client.connect();
  try {
    await client.query(statement);
  } finally {
    await client.end();
  }
}

/** A new database beside the one that the address names, which stays untouched. */
export async function databaseBeside(address: string, cleanUp: CleanUp): Promise<string> {
  const name = `relata_test_${randomUUID().replaceAll('-', '')}`;
  const url = new URL(address);
  url.pathname = name;
  await runSql(address, `create database ${name} template template0 encoding 'UTF8'`);
  cleanUp.add(() => runSql(address, `drop database ${name} with (force)`));
  return url.href;
}

export async function embeddedDatabase(cleanUp: CleanUp): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), 'relata-testing-'));
  cleanUp.add(() => rm(folder, { recursive: true, force: true }));
  const { url, stop } = await startEmbeddedPostgres(folder);
  cleanUp.add(stop);
  return url;
}
