import { setTimeout as sleep } from 'node:timers/promises';
import { sendLoad, type Sample } from './load.ts';
import type { Scenario } from './scenarios/scenario.ts';
import { serviceFailure, type RunningService } from './services/service.ts';
import { median } from './statistics.ts';
import { inTurn } from './turns.ts';

export interface Schedule {
  readonly seconds: number;
  readonly rounds: number;
  readonly connections: readonly number[];
}

/** A scenario on a service. Entrants whose rates are compared take turns in the same rounds. */
export interface Entrant {
  readonly scenario: Scenario;
  readonly service: RunningService;
  /** Sits out the rounds at any other connection count. */
  readonly onlyAt?: number;
}

/** One service in one scenario at one connection count. The rate and the latencies are medians of the rounds. */
export interface Measurement {
  readonly scenario: string;
  readonly service: string;
  readonly connections: number;
  readonly commandsPerSecond: number;
  readonly slowestRound: number;
  readonly fastestRound: number;
  readonly p50Ms: number;
  readonly p99Ms: number;
}

/** Lets a service finish the requests that were cut off before the next one is timed. */
const SETTLE_MS = 400;

export async function measureRates(
  entrants: readonly Entrant[],
  schedule: Schedule,
  signal: AbortSignal,
): Promise<Measurement[]> {
  const runs = entrants
    .map((entrant) => new ScenarioRun(entrant, schedule.seconds, signal))
    .filter((run) => schedule.connections.some((connections) => run.takesPartAt(connections)));
  const runsAt = (connections: number): ScenarioRun[] => runs.filter((run) => run.takesPartAt(connections));
  for (const run of runs) await run.warmUp(Math.max(...schedule.connections));

  for (const connections of schedule.connections) {
    for (const run of inTurn(runsAt(connections), schedule.rounds)) await run.timeRound(connections);
  }

  for (const run of runs) await run.checkStored();
  return schedule.connections.flatMap((connections) => runsAt(connections).map((run) => run.summarise(connections)));
}

/** Everything that one scenario has sent to one service. */
class ScenarioRun {
  readonly #scenario: Scenario;
  readonly #service: RunningService;
  readonly #onlyAt: number | undefined;
  readonly #seconds: number;
  readonly #signal: AbortSignal;
  readonly #roundsByConnections = new Map<number, Sample[]>();
  #sequence = 0;
  #acknowledged = 0;
  #cutOff = 0;

  constructor({ scenario, service, onlyAt }: Entrant, seconds: number, signal: AbortSignal) {
    this.#scenario = scenario;
    this.#service = service;
    this.#onlyAt = onlyAt;
    this.#seconds = seconds;
    this.#signal = signal;
  }

  takesPartAt(connections: number): boolean {
    return this.#onlyAt === undefined || this.#onlyAt === connections;
  }

  async warmUp(connections: number): Promise<void> {
    await this.#scenario.prepare?.(this.#service.api, this.#signal).catch((cause: unknown) => {
      throw this.#failure('the preparation failed', cause);
    });
    await this.#send('warm-up', connections);
  }

  async timeRound(connections: number): Promise<void> {
    const earlier = this.#roundsByConnections.get(connections) ?? [];
    const sample = await this.#send(`round ${String(earlier.length + 1)}`, connections);
    this.#roundsByConnections.set(connections, [...earlier, sample]);
  }

  /** A service must not be fast by doing nothing, nor store a command twice. */
  async checkStored(): Promise<void> {
    const stored = await this.#scenario.countStored(this.#service.api).catch((cause: unknown) => {
      throw this.#failure('the stored data could not be confirmed', cause);
    });
    const summary = [
      `${String(stored)} stored`,
      `${String(this.#acknowledged)} acknowledged`,
      `${String(this.#cutOff)} cut off`,
    ].join(', ');
    if (stored < this.#acknowledged || stored > this.#acknowledged + this.#cutOff) {
      throw this.#failure(`the stored data does not match the answers (${summary})`);
    }
    console.error(`${this.#label}: ${summary}`);
  }

  summarise(connections: number): Measurement {
    const rounds = this.#roundsByConnections.get(connections) ?? [];
    const rates = rounds.map(({ commandsPerSecond }) => commandsPerSecond);
    return {
      scenario: this.#scenario.name,
      service: this.#service.name,
      connections,
      commandsPerSecond: median(rates),
      slowestRound: Math.min(...rates),
      fastestRound: Math.max(...rates),
      p50Ms: median(rounds.map(({ p50Ms }) => p50Ms)),
      p99Ms: median(rounds.map(({ p99Ms }) => p99Ms)),
    };
  }

  get #label(): string {
    return `${this.#scenario.name} on ${this.#service.name}`;
  }

  async #send(stage: string, connections: number): Promise<Sample> {
    const nextBody = (): object => this.#scenario.body(this.#sequence++);
    const load = { path: this.#scenario.path, nextBody, connections, seconds: this.#seconds };
    const sample = await sendLoad(this.#service.api, load, this.#signal).catch((cause: unknown) => {
      throw this.#failure(`${stage} failed`, cause);
    });
    this.#acknowledged += sample.acknowledged;
    this.#cutOff += sample.cutOff;
    this.#service.server.sampleMemory();
    console.error(`${this.#label}, ${stage} at ${String(connections)}: ${sample.commandsPerSecond.toFixed(0)}/s`);
    await sleep(SETTLE_MS);
    return sample;
  }

  #failure(problem: string, cause?: unknown): Error {
    return serviceFailure(this.#service, `${this.#label}: ${problem}`, cause);
  }
}
