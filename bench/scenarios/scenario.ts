import type { Api } from '../api.ts';

/** One kind of command, sent in the same form to every service. */
export interface Scenario {
  readonly name: string;
  readonly path: string;
  /** Stores what the commands need, before the warm-up. */
  prepare?(api: Api, signal: AbortSignal): Promise<void>;
  /** `sequence` counts a service's requests from 0, through the warm-up and all rounds. */
  body(sequence: number): object;
  /** How many of these commands the service's read model shows. Throws if what it shows is wrong. */
  countStored(api: Api): Promise<number>;
}
