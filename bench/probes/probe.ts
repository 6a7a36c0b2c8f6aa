import type { Api } from '../api.ts';
import type { Model } from '../client/model.ts';
import type { Call } from '../load.ts';

/** Data that is loaded once at each of two sizes, and the requests that should cost the same at both. */
export interface DataSet {
  readonly sizes: readonly [smaller: number, larger: number];
  readonly model: Model;
  load(api: Api, size: number, signal: AbortSignal): Promise<void>;
  readonly probes: readonly Probe[];
}

/** One kind of request. */
export interface Probe {
  readonly name: string;
  /** A count and not a time, so that writes add the same few records at both sizes. */
  readonly callsPerTurn: number;
  prepare(context: ProbeContext): Promise<Script>;
}

export interface ProbeContext {
  readonly api: Api;
  readonly size: number;
  /** How many calls will be sent, the warm-up included. */
  readonly calls: number;
  readonly signal: AbortSignal;
}

/** A probe's requests at one size. */
export interface Script {
  /** `sequence` counts from 0. Each call is sent exactly once, in order. */
  call(sequence: number): Call;
  /** Throws if the calls did not leave what they should have. */
  checkStored?(): Promise<void>;
}
