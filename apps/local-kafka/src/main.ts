import { resolve } from 'node:path';
import { describeError, WholeNumberText } from '#common';
import { DEFAULT_DATA_DIR, terminationRequested } from '#host';
import { startBroker } from './broker.js';

const setting = (name: string, otherwise: string): string => (process.env[name] ?? '') || otherwise;

try {
  const port = WholeNumberText(1, 65_535).safeParse(setting('KAFKA_PORT', '9092')).data;
  if (!port) throw new Error('KAFKA_PORT must be a whole number from 1 to 65535.');
  const terminated = terminationRequested();
  const folder = resolve(setting('RELATA_DATA_DIR', DEFAULT_DATA_DIR), `kafka-${port}`);
  const broker = await startBroker({ port, folder });
  console.log(`Kafka is listening. Start Relata with KAFKA_BROKERS=${broker.address}`);
  await Promise.race([terminated, broker.failed]);
  await broker.stop();
} catch (error) {
  console.error(`kafka: ${describeError(error)}`);
  process.exitCode = 1;
}
