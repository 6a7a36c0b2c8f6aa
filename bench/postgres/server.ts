import { existsSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export interface PostgresServer extends AsyncDisposable {
  readonly url: string;
}

interface EmbeddedPostgresModule {
  startEmbeddedPostgres: (dataDir: string) => Promise<{ url: string; stop: () => Promise<void> }>;
}

// Imported by URL, so that the benchmark type-checks before the product is built.
const EMBEDDED_POSTGRES = new URL('../../dist/libs/embedded-postgres/src/index.js', import.meta.url);

/** The server at DATABASE_URL, or else an embedded one that is removed on disposal. */
export async function openPostgres(): Promise<PostgresServer> {
  const url = process.env.DATABASE_URL;
  return url ? { url, [Symbol.asyncDispose]: () => Promise.resolve() } : startTemporaryPostgres();
}

async function startTemporaryPostgres(): Promise<PostgresServer> {
  const { startEmbeddedPostgres } = (await import(EMBEDDED_POSTGRES.href)) as EmbeddedPostgresModule;

  await using cleanup = new AsyncDisposableStack();
  // Many systems keep /tmp in memory, where fsync costs nothing. /var/tmp is meant to be on a disk.
  const dataDir = await mkdtemp(join(existsSync('/var/tmp') ? '/var/tmp' : tmpdir(), 'relata-bench-'));
  cleanup.defer(() => rm(dataDir, { recursive: true, force: true }));

  const postgres = await startEmbeddedPostgres(dataDir);
  cleanup.defer(() => postgres.stop());
  return Object.assign(cleanup.move(), { url: postgres.url });
}
