import { measureRates, type Entrant } from '../rounds.ts';
import { createRecord } from '../scenarios/create-record.ts';
import { orders } from '../scenarios/orders.ts';
import type { Scenario } from '../scenarios/scenario.ts';
import { votes } from '../scenarios/votes.ts';
import { emmett } from '../services/peers.ts';
import { inTenant, relata } from '../services/relata.ts';
import { startService, type RunningService } from '../services/service.ts';
import { JUDGED_CONNECTIONS, judgeMemory, judgeRate, type RateTarget } from '../targets.ts';
import type { Findings, Suite } from './suite.ts';

const TARGETS: readonly RateTarget[] = [
  { scenario: orders, minimumRatio: 3, baseline: [orders, emmett] },
  { scenario: votes, minimumRatio: 5, baseline: [votes, emmett] },
  { scenario: createRecord, minimumRatio: 0.6, baseline: [orders, relata] },
];

/** Rates of commands, on Relata and on its peers. */
export const commands: Suite = {
  name: 'commands',

  async run(postgresUrl, settings, signal): Promise<Findings> {
    await using resources = new AsyncDisposableStack();
    const services: RunningService[] = [];
    for (const service of settings.services)
      services.push(resources.use(await startService(service, postgresUrl, signal)));

    const onEveryService = (scenario: Scenario): Entrant[] => services.map((service) => ({ scenario, service }));
    const besideOrders: Entrant[] = [];
    const ours = services.find(({ name }) => name === relata.name);
    if (ours) {
      besideOrders.push({
        scenario: createRecord,
        service: await inTenant(ours, 'tickets'),
        onlyAt: JUDGED_CONNECTIONS,
      });
    }

    const isChosen = ({ scenario }: Entrant): boolean => settings.scenarios.includes(scenario);
    const measurements = [
      ...(await measureRates([...onEveryService(orders), ...besideOrders].filter(isChosen), settings, signal)),
      ...(await measureRates(onEveryService(votes).filter(isChosen), settings, signal)),
    ];

    const measured = services.filter(({ name }) => measurements.some(({ service }) => service === name));
    const peakResidentBytes = new Map(measured.map(({ name, server }) => [name, server.peakResidentBytes()]));
    const verdicts = [
      ...TARGETS.map((target) => judgeRate(target, measurements)),
      judgeMemory(peakResidentBytes.get(relata.name)),
    ];
    return { measurements, peakResidentBytes, verdicts };
  },
};
