import { relataRatioTo } from './comparison.ts';
import type { Measurement } from './rounds.ts';
import { orders } from './scenarios/orders.ts';
import { votes } from './scenarios/votes.ts';
import { emmett } from './services/peers.ts';
import { relata } from './services/relata.ts';
import { formatMegabytes, formatRatio, MEGABYTE } from './units.ts';

export interface Verdict {
  readonly target: string;
  readonly measured?: string;
  readonly outcome: 'met' | 'missed' | 'not measured';
}

interface RateTarget {
  readonly scenario: string;
  readonly connections: number;
  readonly peer: string;
  readonly minimumRatio: number;
}

// One connection measures the latency of a commit, which leaves nothing to batch. Rates are judged under load.
const RATE_TARGETS: readonly RateTarget[] = [
  { scenario: orders.name, connections: 64, peer: emmett.name, minimumRatio: 3 },
  { scenario: votes.name, connections: 64, peer: emmett.name, minimumRatio: 5 },
];

const RESIDENT_LIMIT_BYTES = 400 * MEGABYTE;

export function judgeTargets(
  measurements: readonly Measurement[],
  peakResidentBytes: ReadonlyMap<string, number>,
): Verdict[] {
  return [
    ...RATE_TARGETS.map((target) => judgeRate(target, measurements)),
    judgeMemory(peakResidentBytes.get(relata.name)),
  ];
}

function judgeRate(rateTarget: RateTarget, measurements: readonly Measurement[]): Verdict {
  const { scenario, connections, peer, minimumRatio } = rateTarget;
  const target = `${String(minimumRatio)}x ${peer} on ${scenario} at ${String(connections)} connections`;
  const ratio = relataRatioTo({ scenario, connections, service: peer }, measurements);
  if (ratio === undefined) return { target, outcome: 'not measured' };
  return { target, measured: formatRatio(ratio), outcome: ratio >= minimumRatio ? 'met' : 'missed' };
}

function judgeMemory(bytes: number | undefined): Verdict {
  const target = `Under ${formatMegabytes(RESIDENT_LIMIT_BYTES)} resident`;
  if (bytes === undefined) return { target, outcome: 'not measured' };
  return { target, measured: formatMegabytes(bytes), outcome: bytes < RESIDENT_LIMIT_BYTES ? 'met' : 'missed' };
}
