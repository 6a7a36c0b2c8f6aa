import { growthRatio, rateRatio, ruleCostRatio, type Case } from './comparison.ts';
import type { Growth, RuleCost } from './growth.ts';
import type { Measurement } from './rounds.ts';
import type { Scenario } from './scenarios/scenario.ts';
import { relata } from './services/relata.ts';
import type { Service } from './services/service.ts';
import { formatCount, formatGrowth, formatMegabytes, formatRatio, MEGABYTE } from './units.ts';

export interface Verdict {
  readonly target: string;
  readonly measured?: string;
  readonly outcome: 'met' | 'missed' | 'not measured';
}

/** Relata's rate in a scenario, as a multiple of a baseline's. */
export interface RateTarget {
  readonly scenario: Scenario;
  readonly minimumRatio: number;
  readonly baseline: readonly [Scenario, Service];
}

/** One connection measures the latency of a commit, which leaves nothing to batch. Rates are judged under load. */
export const JUDGED_CONNECTIONS = 64;

const GROWTH_LIMIT = 1.5;
const RULE_COST_LIMIT = 1.3;
const RESIDENT_LIMIT_BYTES = 400 * MEGABYTE;

export function judgeRate(
  { scenario, minimumRatio, baseline }: RateTarget,
  measurements: readonly Measurement[],
): Verdict {
  const [ours, theirs] = [judgedCase(scenario, relata), judgedCase(...baseline)];
  const target = `${ours.scenario}: ${minimumRatio}x ${theirs.service}'s ${theirs.scenario} at ${JUDGED_CONNECTIONS} connections`;
  const ratio = rateRatio(ours, theirs, measurements);
  if (ratio === undefined) return { target, outcome: 'not measured' };
  return { target, measured: formatRatio(ratio), outcome: ratio >= minimumRatio ? 'met' : 'missed' };
}

export function judgeGrowth(growth: Growth): Verdict {
  const { probe, smaller, larger } = growth;
  const target = `${probe}: at most ${GROWTH_LIMIT}x from ${formatCount(smaller.size)} to ${formatCount(larger.size)}`;
  const ratio = growthRatio(growth);
  return { target, measured: formatGrowth(ratio), outcome: ratio <= GROWTH_LIMIT ? 'met' : 'missed' };
}

export function judgeRuleCost(cost: RuleCost): Verdict {
  const target = `${cost.list}: at most ${RULE_COST_LIMIT}x the admin's time`;
  const ratio = ruleCostRatio(cost);
  return { target, measured: formatGrowth(ratio), outcome: ratio <= RULE_COST_LIMIT ? 'met' : 'missed' };
}

export function judgeMemory(bytes: number | undefined): Verdict {
  const target = `Under ${formatMegabytes(RESIDENT_LIMIT_BYTES)} resident`;
  if (bytes === undefined) return { target, outcome: 'not measured' };
  return { target, measured: formatMegabytes(bytes), outcome: bytes < RESIDENT_LIMIT_BYTES ? 'met' : 'missed' };
}

function judgedCase(scenario: Scenario, service: Service): Case {
  return { scenario: scenario.name, service: service.name, connections: JUDGED_CONNECTIONS };
}
