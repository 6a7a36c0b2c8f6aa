import type { Growth, RuleCost } from '../growth.ts';
import type { Measurement, Schedule } from '../rounds.ts';
import type { Scenario } from '../scenarios/scenario.ts';
import type { Service } from '../services/service.ts';
import type { Verdict } from '../targets.ts';

export interface Settings extends Schedule {
  readonly scale: number;
  readonly scenarios: readonly Scenario[];
  readonly services: readonly Service[];
}

/** One import or export. */
export interface Transfer {
  readonly name: string;
  readonly rows: number;
  readonly seconds: number;
}

export interface Findings {
  readonly transfers?: readonly Transfer[];
  readonly measurements?: readonly Measurement[];
  readonly growths?: readonly Growth[];
  readonly ruleCosts?: readonly RuleCost[];
  readonly peakResidentBytes?: ReadonlyMap<string, number>;
  readonly verdicts: readonly Verdict[];
}

/** Starts its own servers on new databases and removes them, so that it measures the same alone as in a full run. */
export interface Suite {
  readonly name: string;
  run(postgresUrl: string, settings: Settings, signal: AbortSignal): Promise<Findings>;
}
