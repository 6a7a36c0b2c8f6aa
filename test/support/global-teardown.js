import { rmSync } from 'node:fs';

export default async function tearDown() {
  const { folder, postgres, skipped } = globalThis.testRun;
  await postgres.stop();
  rmSync(folder, { recursive: true, force: true });
  for (const tests of skipped) console.warn(`SKIPPED ${tests}.`);
}
