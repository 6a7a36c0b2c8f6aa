import { inspect } from 'node:util';
import { describeEnvironment } from './environment.ts';
import { parseOptions, USAGE, UsageError, type Options } from './options.ts';
import { createDurableDatabase } from './postgres/database.ts';
import { openPostgres } from './postgres/server.ts';
import { formatReport } from './report.ts';
import { measureScenario, type Measurement } from './rounds.ts';
import { startService, type RunningService } from './services/service.ts';
import { judgeTargets } from './targets.ts';

/** Prints the report, and answers whether every target that was measured was met. */
async function benchmark(options: Options, signal: AbortSignal): Promise<boolean> {
  // Disposal runs in reverse: each server, then its database, and PostgreSQL last.
  await using resources = new AsyncDisposableStack();
  const postgres = resources.use(await openPostgres());

  const services: RunningService[] = [];
  for (const service of options.services) {
    const database = resources.use(await createDurableDatabase(postgres.url, service.name));
    services.push(resources.use(await startService(service, database.url, signal)));
  }

  const measurements: Measurement[] = [];
  for (const scenario of options.scenarios) {
    measurements.push(...(await measureScenario(scenario, services, options, signal)));
  }

  const peakResidentBytes = new Map(services.map(({ name, server }) => [name, server.peakResidentBytes()]));
  const verdicts = judgeTargets(measurements, peakResidentBytes);
  const environment = await describeEnvironment(postgres.url);
  console.log(formatReport({ schedule: options, environment, measurements, peakResidentBytes, verdicts }));
  return verdicts.every(({ outcome }) => outcome !== 'missed');
}

// An interrupted run unwinds like a failed one, so that it leaves no server or database behind.
const interruption = new AbortController();
for (const name of ['SIGINT', 'SIGTERM']) {
  process.on(name, () => {
    interruption.abort();
  });
}

try {
  const options = parseOptions(process.argv.slice(2));
  if (options.help) console.log(USAGE);
  else if (!(await benchmark(options, interruption.signal))) process.exitCode = 1;
} catch (error) {
  if (error instanceof UsageError) console.error(`${error.message}\n\n${USAGE}`);
  else console.error(interruption.signal.aborted ? 'Interrupted.' : inspect(error));
  process.exitCode = 2;
}
