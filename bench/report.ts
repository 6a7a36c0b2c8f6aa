import { relataRatioTo } from './comparison.ts';
import type { Measurement, Schedule } from './rounds.ts';
import { relata } from './services/relata.ts';
import type { Verdict } from './targets.ts';
import { formatMegabytes, formatRate, formatRatio } from './units.ts';

export interface Report {
  readonly schedule: Schedule;
  readonly environment: Readonly<Record<string, string>>;
  readonly measurements: readonly Measurement[];
  readonly peakResidentBytes: ReadonlyMap<string, number>;
  readonly verdicts: readonly Verdict[];
}

type Row = readonly string[];

/** Markdown with aligned columns: it reads in a terminal and pastes into the docs. */
export function formatReport({ schedule, environment, measurements, peakResidentBytes, verdicts }: Report): string {
  const method = `median of ${String(schedule.rounds)} x ${String(schedule.seconds)} s, after a warm-up`;
  return [
    table(['Setting', 'Value'], [...Object.entries(environment), ['Rounds', method]]),
    table(
      ['Scenario', 'Connections', 'Service', 'Commands/s', 'Range', 'p50 ms', 'p99 ms', 'Relata / peer'],
      measurements.map((measurement) => measurementRow(measurement, measurements)),
    ),
    table(
      ['Service', 'Peak resident'],
      [...peakResidentBytes].map(([service, bytes]) => [service, formatMegabytes(bytes)]),
    ),
    table(
      ['Target', 'Measured', 'Outcome'],
      verdicts.map(({ target, measured, outcome }) => [target, measured ?? '', outcome]),
    ),
  ].join('\n\n');
}

function measurementRow(measurement: Measurement, all: readonly Measurement[]): Row {
  const ratio = measurement.service === relata.name ? undefined : relataRatioTo(measurement, all);
  return [
    measurement.scenario,
    String(measurement.connections),
    measurement.service,
    formatRate(measurement.commandsPerSecond),
    `${formatRate(measurement.slowestRound)}-${formatRate(measurement.fastestRound)}`,
    measurement.p50Ms.toFixed(2),
    measurement.p99Ms.toFixed(2),
    ratio === undefined ? '' : formatRatio(ratio),
  ];
}

function table(header: Row, rows: readonly Row[]): string {
  const widths = header.map((title, column) => Math.max(title.length, ...rows.map((row) => row[column]?.length ?? 0)));
  return [header, widths.map((width) => '-'.repeat(width)), ...rows]
    .map((row) => `| ${widths.map((width, column) => (row[column] ?? '').padEnd(width)).join(' | ')} |`)
    .join('\n');
}
