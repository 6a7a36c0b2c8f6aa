import { sendCalls, type Sample } from './load.ts';
import type { Probe, Script } from './probes/probe.ts';
import { times } from './sequences.ts';
import { serviceFailure, type RunningService } from './services/service.ts';
import { median } from './statistics.ts';
import { inTurn } from './turns.ts';
import { formatCount } from './units.ts';

/** A server whose database holds a data set at one size, and nothing else. */
export interface Site {
  readonly service: RunningService;
  readonly size: number;
}

/** Each turn gives its median latency, and `p50Ms` is the median of those. */
export interface Latency {
  readonly size: number;
  readonly p50Ms: number;
  readonly fastestTurnMs: number;
  readonly slowestTurnMs: number;
}

export interface Growth {
  readonly probe: string;
  readonly smaller: Latency;
  readonly larger: Latency;
}

/** One list as an admin gets it with a filter, and as a member does under a rule. */
export interface RuleCost {
  readonly list: string;
  readonly admin: Latency;
  readonly member: Latency;
}

/** Many short turns, so that a disturbance reaches both sizes. */
export const TURNS_PER_ROUND = 5;

const WARM_UP_TURNS = 3;

/** Times a probe over one connection, alternating between two loaded sites. */
export async function measureGrowth(
  probe: Probe,
  sites: readonly [smaller: Site, larger: Site],
  rounds: number,
  signal: AbortSignal,
): Promise<Growth> {
  const [smaller, larger] = await measurePair([probe, sites[0]], [probe, sites[1]], rounds, signal);
  console.error(`${probe.name}: ${smaller.p50Ms.toFixed(2)} ms and ${larger.p50Ms.toFixed(2)} ms`);
  return { probe: probe.name, smaller, larger };
}

/** Times two probes in alternating turns, each at its site and over one connection. */
export async function measurePair(
  first: readonly [Probe, Site],
  second: readonly [Probe, Site],
  rounds: number,
  signal: AbortSignal,
): Promise<[Latency, Latency]> {
  const turns = rounds * TURNS_PER_ROUND;
  const start = async (probe: Probe, site: Site): Promise<ProbeRun> => {
    const { service, size } = site;
    const calls = (WARM_UP_TURNS + turns) * probe.callsPerTurn;
    const script = await explained(probe, site, () => probe.prepare({ api: service.api, size, calls, signal }));
    return new ProbeRun(probe, site, script, signal);
  };
  const runs = [await start(...first), await start(...second)] as const;

  for (const run of inTurn(runs, WARM_UP_TURNS)) await run.warmUp();
  for (const run of inTurn(runs, turns)) await run.timeTurn();
  for (const run of runs) await run.checkStored();
  return [runs[0].summarise(), runs[1].summarise()];
}

/** Everything that one probe has sent to one site. */
class ProbeRun {
  readonly #probe: Probe;
  readonly #site: Site;
  readonly #script: Script;
  readonly #signal: AbortSignal;
  readonly #turnsMs: number[] = [];
  #sequence = 0;

  constructor(probe: Probe, site: Site, script: Script, signal: AbortSignal) {
    this.#probe = probe;
    this.#site = site;
    this.#script = script;
    this.#signal = signal;
  }

  async warmUp(): Promise<void> {
    await this.#send();
  }

  async timeTurn(): Promise<void> {
    this.#turnsMs.push((await this.#send()).p50Ms);
  }

  async checkStored(): Promise<void> {
    await explained(this.#probe, this.#site, async () => this.#script.checkStored?.());
  }

  summarise(): Latency {
    return {
      size: this.#site.size,
      p50Ms: median(this.#turnsMs),
      fastestTurnMs: Math.min(...this.#turnsMs),
      slowestTurnMs: Math.max(...this.#turnsMs),
    };
  }

  #send(): Promise<Sample> {
    const calls = times(this.#probe.callsPerTurn, () => this.#script.call(this.#sequence++));
    return explained(this.#probe, this.#site, () => sendCalls(this.#site.service.api, calls, this.#signal));
  }
}

function explained<Result>(probe: Probe, { service, size }: Site, step: () => Promise<Result>): Promise<Result> {
  return step().catch((cause: unknown) => {
    throw serviceFailure(service, `${probe.name} at ${formatCount(size)} failed`, cause);
  });
}
