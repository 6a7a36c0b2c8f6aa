import { growthRatio, relataRatioTo, ruleCostRatio } from './comparison.ts';
import { TURNS_PER_ROUND, type Growth, type Latency, type RuleCost } from './growth.ts';
import type { Measurement, Schedule } from './rounds.ts';
import { relata } from './services/relata.ts';
import type { Findings, Transfer } from './suites/suite.ts';
import { formatCount, formatGrowth, formatMegabytes, formatRatio } from './units.ts';

type Row = readonly string[];

export function formatSettings(environment: Readonly<Record<string, string>>, { rounds, seconds }: Schedule): string {
  return table(
    ['Setting', 'Value'],
    [
      ...Object.entries(environment),
      ['Rates', `median of ${rounds} x ${seconds} s, after a warm-up`],
      ['Latencies by size', `median of ${rounds * TURNS_PER_ROUND} turns, after a warm-up`],
    ],
  );
}

/** Markdown with aligned columns: it reads in a terminal and pastes into the docs. */
export function formatSuite(name: string, findings: Findings): string {
  const {
    measurements = [],
    growths = [],
    ruleCosts = [],
    transfers = [],
    peakResidentBytes = new Map<string, number>(),
    verdicts,
  } = findings;
  const tables: [header: Row, rows: Row[]][] = [
    [
      ['Scenario', 'Connections', 'Service', 'Commands/s', 'Range', 'p50 ms', 'p99 ms', 'Relata / peer'],
      measurements.map((measurement) => measurementRow(measurement, measurements)),
    ],
    [['Request', 'Size', 'p50 ms', 'Range', 'Larger / smaller'], growths.flatMap(growthRows)],
    [['Request', 'Caller', 'p50 ms', 'Range', 'Member / admin'], ruleCosts.flatMap(ruleCostRows)],
    [['File', 'Rows', 'Seconds', 'Rows/s'], transfers.map(transferRow)],
    [['Service', 'Peak resident'], [...peakResidentBytes].map(([service, bytes]) => [service, formatMegabytes(bytes)])],
    [
      ['Target', 'Measured', 'Outcome'],
      verdicts.map(({ target, measured, outcome }) => [target, measured ?? '', outcome]),
    ],
  ];
  const filled = tables.filter(([, rows]) => rows.length > 0);
  return [`### ${name}`, ...filled.map(([header, rows]) => table(header, rows))].join('\n\n');
}

function transferRow({ name, rows, seconds }: Transfer): Row {
  return [name, formatCount(rows), seconds.toFixed(1), formatCount(rows / seconds)];
}

function growthRows(growth: Growth): Row[] {
  return [growth.smaller, growth.larger].map((latency) => [
    growth.probe,
    formatCount(latency.size),
    ...latencyCells(latency),
    latency === growth.larger ? formatGrowth(growthRatio(growth)) : '',
  ]);
}

function ruleCostRows(cost: RuleCost): Row[] {
  return [
    [cost.list, 'admin', ...latencyCells(cost.admin), ''],
    [cost.list, 'member', ...latencyCells(cost.member), formatGrowth(ruleCostRatio(cost))],
  ];
}

function latencyCells({ p50Ms, fastestTurnMs, slowestTurnMs }: Latency): Row {
  return [p50Ms.toFixed(2), `${fastestTurnMs.toFixed(2)}-${slowestTurnMs.toFixed(2)}`];
}

function measurementRow(measurement: Measurement, all: readonly Measurement[]): Row {
  const ratio = measurement.service === relata.name ? undefined : relataRatioTo(measurement, all);
  return [
    measurement.scenario,
    String(measurement.connections),
    measurement.service,
    formatCount(measurement.commandsPerSecond),
    `${formatCount(measurement.slowestRound)}-${formatCount(measurement.fastestRound)}`,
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
