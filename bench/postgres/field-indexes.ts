import { setTimeout as sleep } from 'node:timers/promises';
import { runSql } from './sql.ts';

const TIMEOUT_MS = 60_000;
const POLL_INTERVAL_MS = 250;

const VALID_INDEXES = `
  select relname from pg_index join pg_class on pg_class.oid = indexrelid
  where relnamespace = 'relata'::regnamespace and relname ~ '^field_[0-9a-f]+$' and indisvalid`;

/** The worker builds them in the background, and the API does not say when it has finished. */
export async function awaitFieldIndexes(url: string, expected: number, signal: AbortSignal): Promise<void> {
  const deadline = performance.now() + TIMEOUT_MS;
  for (;;) {
    const { length: valid } = await runSql(url, VALID_INDEXES);
    if (valid >= expected) return;
    if (performance.now() > deadline) throw new Error(`Only ${valid} of ${expected} field indexes became valid.`);
    await sleep(POLL_INTERVAL_MS, undefined, { signal });
  }
}
