import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { Module } from '@nestjs/common';
import { type AnyModel, type ModelTypes, Relata } from '#client';
import { createServer } from '#http';
import { ModelFile } from '#model-file';
import { CoreModule, JsonLogger, type NestModule, readSettings } from '#runtime';
import { ApiModule } from '../../../../apps/api/src/api.module.js';
import { WorkerModule } from '../../../../apps/worker/src/worker.module.js';
import { Factory, type FactoryOptions } from '../factory/factory.js';
import { CleanUp } from './clean-up.js';
import { databaseBeside, embeddedDatabase } from './throw-away-database.js';

export interface TestServerOptions {
  modules?: NestModule[];
  /** A PostgreSQL server in which to create a database, and later drop it. By default, an embedded one is started. */
  databaseUrl?: string;
  /** Gives events their time. */
  clock?: { now(): Date };
  /** Whether subscriptions run. They do by default. */
  worker?: boolean;
}

export interface TenantOptions extends FactoryOptions {
  /** A model, or the path of its file. */
  model?: object | string;
}

export interface TestTenant<Model extends ModelTypes = AnyModel> {
  name: string;
  /** An admin's. */
  key: string;
  client: Relata<Model>;
  make: Factory<Model>['make'];
}

export interface TestServer extends AsyncDisposable {
  url: string;
  databaseUrl: string;
  /** The operator's. */
  key: string;
  /** Acts as the operator, in the tenant `default`. */
  client: Relata<AnyModel>;
  newTenant: <Model extends ModelTypes = AnyModel>(options?: TenantOptions) => Promise<TestTenant<Model>>;
  /** Leaves no process, folder or database behind. */
  stop: () => Promise<void>;
}

@Module({})
class TestServerModule {}

async function listen(options: TestServerOptions, url: string, operatorKey: string, cleanUp: CleanUp): Promise<string> {
  const { modules = [], clock, worker = true } = options;
  // None is taken from the environment, which may name a real database or broker.
  const settings = readSettings({});
  const imports = [
    CoreModule.forRoot({ database: { url, poolSize: settings.poolSize, preparesStatements: true }, clock }),
    ...modules,
    ApiModule.forRoot({ ...settings, operatorKey }),
    ...(worker ? [WorkerModule.forRoot(settings)] : []),
  ];
  const app = await createServer({ module: TestServerModule, imports }, new JsonLogger('warn'));
  cleanUp.add(() => app.close());
  await app.listen(0, '127.0.0.1');
  return app.getUrl();
}

async function newTenant<Model extends ModelTypes>(
  url: string,
  operator: Relata<AnyModel>,
  { model, defaults }: TenantOptions = {},
): Promise<TestTenant<Model>> {
  const name = randomUUID();
  const { key } = await operator.keys.issue({ tenant: name, roles: ['admin'] });
  const client = new Relata<Model>({ url, key });
  if (model !== undefined) {
    const body = { model: typeof model === 'string' ? new ModelFile(model, readFileSync(model)).model : model };
    await client.request('POST', '/v1/commands/ApplyModel', { body });
  }
  const factory = new Factory(client, { defaults });
  return { name, key, client, make: (type, overrides) => factory.make(type, overrides) };
}

/** A whole server in this process, on a free port and a database of its own. */
export async function startTestServer(options: TestServerOptions = {}): Promise<TestServer> {
  if (Number.parseInt(process.versions.node) < 24) {
    throw new Error('A test server needs Node 24. An npm script gets the one that was installed with Relata.');
  }
  const cleanUp = new CleanUp();
  const stop = (): Promise<void> => cleanUp.run();
  try {
    const given = options.databaseUrl;
    const databaseUrl = await (given ? databaseBeside(given, cleanUp) : embeddedDatabase(cleanUp));
    const key = randomUUID();
    const url = await listen(options, databaseUrl, key, cleanUp);
    const client = new Relata<AnyModel>({ url, key });
    return {
      url,
      databaseUrl,
      key,
      client,
      newTenant: (tenant) => newTenant(url, client, tenant),
      stop,
      [Symbol.asyncDispose]: stop,
    };
  } catch (error) {
    await stop();
    throw error;
  }
}
