import { execFile, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { freePort, isListening } from '#host';
import { kafkaClassPath } from './jars.js';

export interface BrokerOptions {
  port: number;
  folder: string;
  /** More listeners, by security protocol, such as `{ SASL_SSL: 9094 }`. */
  listeners?: Record<string, number>;
  properties?: Record<string, string>;
}

export interface Broker {
  address: string;
  /** Rejects if the broker ends by itself. */
  failed: Promise<never>;
  stop: (signal?: NodeJS.Signals) => Promise<void>;
}

const JVM = [
  '-Xmx512m',
  '-XX:+UseSerialGC',
  '-XX:TieredStopAtLevel=1',
  '-Dorg.slf4j.simpleLogger.defaultLogLevel=warn',
];
const START_PATIENCE_MS = 120_000;

function propertiesOf({ port, folder, listeners, properties }: BrokerOptions, controllerPort: number): string {
  const ports = Object.entries({ PLAINTEXT: port, ...listeners });
  const advertised = ports.map(([protocol, number]) => `${protocol}://127.0.0.1:${number}`).join();
  return Object.entries({
    'process.roles': 'broker,controller',
    'node.id': 1,
    'log.dirs': join(folder, 'data').replaceAll('\\', '/'),
    listeners: `${advertised},CONTROLLER://127.0.0.1:${controllerPort}`,
    'advertised.listeners': advertised,
    'listener.security.protocol.map': `CONTROLLER:PLAINTEXT,${ports.map(([name]) => `${name}:${name}`).join()}`,
    'controller.listener.names': 'CONTROLLER',
    'controller.quorum.voters': `1@127.0.0.1:${controllerPort}`,
    'num.partitions': 3,
    'offsets.topic.num.partitions': 1,
    'offsets.topic.replication.factor': 1,
    'transaction.state.log.replication.factor': 1,
    'transaction.state.log.min.isr': 1,
    'group.initial.rebalance.delay.ms': 0,
    ...properties,
  })
    .map(([name, value]) => `${name}=${value}\n`)
    .join('');
}

/** Starts a single-node Apache Kafka broker on loopback. Its data stays in the folder between starts. */
export async function startBroker(options: BrokerOptions): Promise<Broker> {
  const { port, folder } = options;
  if (await isListening(port)) throw new Error(`Port ${port} is in use. Set KAFKA_PORT to another.`);
  const java = [...JVM, '-cp', await kafkaClassPath()];
  const config = join(folder, 'server.properties');
  mkdirSync(folder, { recursive: true });
  writeFileSync(config, propertiesOf(options, await freePort()));
  if (!existsSync(join(folder, 'data', 'meta.properties'))) {
    const format = ['format', `--cluster-id=${randomBytes(16).toString('base64url')}`, `--config=${config}`];
    await promisify(execFile)('java', [...java, 'kafka.tools.StorageTool', ...format]);
  }

  const child = spawn('java', [...java, 'kafka.Kafka', config], { stdio: ['ignore', 'ignore', 'pipe'] });
  let output = '';
  child.stderr.on('data', (text: Buffer) => (output = (output + text.toString()).slice(-4000)));
  const exited = once(child, 'exit');
  const failed = exited.then(() => Promise.reject(new Error(`The broker ended:\n${output}`)));
  const stop = async (signal: NodeJS.Signals = 'SIGTERM'): Promise<void> => {
    child.kill(signal);
    await exited;
  };

  for (const deadline = Date.now() + START_PATIENCE_MS; !(await Promise.race([isListening(port), failed]));) {
    if (Date.now() > deadline) await stop('SIGKILL');
    await sleep(200);
  }
  return { address: `127.0.0.1:${port}`, failed, stop };
}
