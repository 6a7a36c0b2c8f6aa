import { measureRates, type Entrant } from '../rounds.ts';
import { orders } from '../scenarios/orders.ts';
import { courses, ordersBesideRules } from '../scenarios/rules.ts';
import { mikroOrm } from '../services/peers.ts';
import { inTenant, relata } from '../services/relata.ts';
import { startService } from '../services/service.ts';
import { JUDGED_CONNECTIONS, judgeRate, type RateTarget } from '../targets.ts';
import type { Findings, Suite } from './suite.ts';

const TARGETS: readonly RateTarget[] = [
  { scenario: courses, minimumRatio: 1, baseline: [orders, mikroOrm] },
  { scenario: ordersBesideRules, minimumRatio: 0.95, baseline: [orders, relata] },
];

/** What a cross-record rule costs the commands that it checks, and those that it does not. */
export const rules: Suite = {
  name: 'rules',

  async run(postgresUrl, settings, signal): Promise<Findings> {
    await using ours = await startService(relata, postgresUrl, signal);
    await using peer = await startService(mikroOrm, postgresUrl, signal);

    const entrants: Entrant[] = [
      { scenario: courses, service: await inTenant(ours, 'courses') },
      { scenario: orders, service: peer },
      { scenario: orders, service: ours },
      { scenario: ordersBesideRules, service: await inTenant(ours, 'ruled') },
    ];
    const measurements = await measureRates(entrants, { ...settings, connections: [JUDGED_CONNECTIONS] }, signal);
    return { measurements, verdicts: TARGETS.map((target) => judgeRate(target, measurements)) };
  },
};
