import type { Api } from '../api.ts';
import { createDurableDatabase } from '../postgres/database.ts';
import { startServerProcess, type ServerProcess } from './server-process.ts';

/** A server under test: a Node script that reads HOST, PORT and DATABASE_URL and serves `/health/ready`. */
export interface Service {
  readonly name: string;
  readonly nodeArguments: readonly string[];
  readonly environment?: Readonly<Record<string, string>>;
  /** Answers the key to send the load with. */
  obtainKey(origin: string): Promise<string>;
}

export interface RunningService {
  readonly name: string;
  readonly api: Api;
  readonly server: ServerProcess;
  readonly databaseUrl: string;
}

/** Starts a service on a new database. Disposal stops the server, and then drops the database. */
export async function startService(
  service: Service,
  postgresUrl: string,
  signal: AbortSignal,
): Promise<RunningService & AsyncDisposable> {
  await using cleanup = new AsyncDisposableStack();
  const { url: databaseUrl } = cleanup.use(await createDurableDatabase(postgresUrl, service.name));
  const environment = { ...service.environment, DATABASE_URL: databaseUrl };
  const server = cleanup.use(await startServerProcess(service.nodeArguments, environment, signal));
  const api = { origin: server.origin, key: await service.obtainKey(server.origin) };
  return Object.assign(cleanup.move(), { name: service.name, api, server, databaseUrl });
}

/** An error that carries the server's last output, which often holds the reason. */
export function serviceFailure({ server }: RunningService, problem: string, cause?: unknown): Error {
  return new Error(`${problem}.\n${server.recentOutput()}`, { cause });
}
