// The built server, for all the test files that need none of their own: loading it into each would take seconds.
import { createServer as createHttpServer } from 'node:http';
import { Module } from '@nestjs/common';
import { Extensions } from '#common';
import { PROJECTIONS, Rebuilder } from '#event-store';
import { createServer } from '#http';
import { DEFAULT_TOPIC } from '#kafka';
import { CoreModule, JsonLogger } from '#runtime';
import { ApiModule } from '../../dist/apps/api/src/api.module.js';

const [database, operatorKey] = process.argv.slice(2);

class SharedModule {}
Module({})(SharedModule);

const imports = [
  CoreModule.forRoot({ database: { url: database, poolSize: 12, preparesStatements: true } }),
  ApiModule.forRoot({ operatorKey, topic: DEFAULT_TOPIC, queryTimeoutMs: 60_000 }),
];
const app = await createServer({ module: SharedModule, imports }, new JsonLogger('error'));
await app.listen(0, '127.0.0.1');

const rebuilds = createHttpServer((request, response) => {
  app
    .get(Rebuilder)
    .rebuild(request.url.slice(1))
    .then(
      () => response.end(),
      (error) => response.writeHead(500).end(error.stack),
    );
}).listen(0, '127.0.0.1', async () => {
  const entities = app
    .get(Extensions)
    .of(PROJECTIONS)
    .flatMap((projection) => projection.entities);
  process.send({
    database,
    url: await app.getUrl(),
    rebuildUrl: `http://127.0.0.1:${rebuilds.address().port}`,
    readModelTables: [...new Set(entities.map(({ meta }) => meta.tableName))],
  });
});

process.on('disconnect', () => process.exit());
