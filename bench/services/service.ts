import type { Api } from '../api.ts';
import { startServerProcess, type ServerProcess } from './server-process.ts';

/** A server under test: a Node script that reads HOST, PORT and DATABASE_URL and serves `/health/ready`. */
export interface Service {
  readonly name: string;
  readonly nodeArguments: readonly string[];
  readonly environment?: Readonly<Record<string, string>>;
  /** Answers the key to send the load with. */
  obtainKey(origin: string): Promise<string>;
}

export interface RunningService extends AsyncDisposable {
  readonly name: string;
  readonly api: Api;
  readonly server: ServerProcess;
}

export async function startService(
  service: Service,
  databaseUrl: string,
  signal: AbortSignal,
): Promise<RunningService> {
  await using cleanup = new AsyncDisposableStack();
  const environment = { ...service.environment, DATABASE_URL: databaseUrl };
  const server = cleanup.use(await startServerProcess(service.nodeArguments, environment, signal));
  const api = { origin: server.origin, key: await service.obtainKey(server.origin) };
  return Object.assign(cleanup.move(), { name: service.name, api, server });
}
