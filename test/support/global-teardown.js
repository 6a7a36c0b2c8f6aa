import { rmSync } from 'node:fs';

export default async function tearDown() {
  const { folder, postgres, server, skipped } = globalThis.testRun;
  await server.stop();
  await postgres.stop();
  rmSync(folder, { recursive: true, force: true });
  for (const tests of skipped) console.warn(`SKIPPED ${tests}.`);
}
