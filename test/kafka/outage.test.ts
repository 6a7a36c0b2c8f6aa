import { createServer } from 'node:net';
import { expect, test } from '@jest/globals';
import { freePort } from '#host';
import { Api } from '../support/api.js';
import { newDatabase } from '../support/database.js';
import { aLine, anOrder, newFolder, times, until } from '../support/helpers.js';
import { consume, firstDeliveries, idsBySubject, withJava } from '../support/kafka.js';
import { launch, relata } from '../support/processes.js';
import { OPERATOR_KEY } from '../support/server.js';

withJava('a broker that starts late, stops and returns', () => {
  test('gets every committed event, in order for each subject, though a worker is killed too', async () => {
    const port = await freePort();
    const brokers = [`127.0.0.1:${port}`];
    const env = { DATABASE_URL: await newDatabase(), RELATA_ADMIN_KEY: OPERATOR_KEY, KAFKA_BROKERS: brokers[0] };
    const brokerEnv = { KAFKA_PORT: String(port), RELATA_DATA_DIR: newFolder() };
    const startKafka = () => launch([process.execPath, 'dist/apps/local-kafka/src/main.js'], brokerEnv);
    const workers = [relata(['worker'], env), relata(['worker'], env)];
    const api = new Api(await relata(['api'], env).url(), OPERATOR_KEY);
    const write = async () => {
      const commands = times(100, (n) => [
        ['AddOrderLine', { order: `order/o${n % 8}`, ...aLine() }],
        ['Rate', { target: 'post/1', voter: `user/${n % 5}`, stars: (n % 4) + 1 }],
      ]);
      expect(await api.race(commands.flat())).toEqual({ ok: 200 });
    };
    const topics = ['relata.order', 'relata.vote'];

    await api.sendAll(times(8, (n) => ['PlaceOrder', anOrder(`o${n}`)]));
    await write();
    await workers[0].says(/A subscription failed/);
    expect((await api.read('/health/ready')).status).toBe('ok');

    const first = startKafka();
    await first.says(/Kafka is listening/);
    await consume(brokers, topics, await api.head());
    await Promise.all([write(), first.end(), workers[0].end('SIGKILL')]);
    await write();

    await startKafka().says(/Kafka is listening/);
    await write();
    const events = await api.events();
    expect(firstDeliveries(await consume(brokers, topics, events.length))).toEqual(idsBySubject(events));
  }, 240_000);
});

test('a broker that accepts connections and says nothing holds up neither commands nor the shutdown', async () => {
  const sockets = [];
  const port = await freePort();
  const silent = createServer((socket) => sockets.push(socket.on('error', () => undefined))).listen(port, '127.0.0.1');
  const env = { DATABASE_URL: await newDatabase(), RELATA_ADMIN_KEY: OPERATOR_KEY, KAFKA_BROKERS: `127.0.0.1:${port}` };
  const server = relata(['serve'], env);
  const api = new Api(await server.url(), OPERATOR_KEY);
  await api.send('PlaceOrder', anOrder());
  await until(() => expect(sockets).not.toEqual([]));
  await api.send('PlaceOrder', anOrder());
  expect(await server.end()).toBe(0);
  expect(server.stderr).toContain('Kafka did not answer before the shutdown');
  for (const socket of sockets) socket.destroy();
  silent.close();
});
