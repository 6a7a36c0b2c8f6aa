import autocannon from 'autocannon';
import { requestHeaders, type Api } from './api.ts';
import { percentile } from './statistics.ts';

export interface Load {
  readonly path: string;
  readonly nextBody: () => object;
  readonly connections: number;
  readonly seconds: number;
}

export interface Sample {
  readonly acknowledged: number;
  /** In flight when the time ran out: the service may or may not have stored these. */
  readonly cutOff: number;
  readonly commandsPerSecond: number;
  readonly p50Ms: number;
  readonly p99Ms: number;
}

/** autocannon stops only when it samples, and its default of a second would overrun each round by as much. */
const SAMPLE_INTERVAL_MS = 100;

/** Closed-loop load: each connection sends its next request when it has the answer to the last. */
export async function sendLoad(api: Api, load: Load, signal: AbortSignal): Promise<Sample> {
  signal.throwIfAborted();
  const latenciesMs: number[] = [];
  const failure = new AbortController();
  const stopped = AbortSignal.any([signal, failure.signal]);
  const finished = Promise.withResolvers<autocannon.Result>();

  const request: autocannon.Request = {
    method: 'POST',
    path: load.path,
    headers: requestHeaders(api),
    setupRequest: (defaults) => ({ ...defaults, body: JSON.stringify(load.nextBody()) }),
    onResponse: (status, body) => {
      if (status < 200 || status > 299) failure.abort(new Error(`${load.path} answered ${String(status)}: ${body}`));
    },
  };
  const options = { connections: load.connections, duration: load.seconds, sampleInt: SAMPLE_INTERVAL_MS };
  const generator = autocannon({ ...options, url: api.origin, requests: [request] }, (error: unknown, result) => {
    if (error) finished.reject(error);
    else finished.resolve(result);
  });

  // Nothing has been sent yet: the sockets connect once this function yields.
  const startedAt = performance.now();
  let endedAt = startedAt;
  // autocannon's own histogram rounds to whole milliseconds, which is too coarse for one connection.
  generator.on('response', (_client, _status, _bytes, latencyMs) => {
    latenciesMs.push(latencyMs);
  });
  // The last tick comes just before the sockets are closed, and so leaves out the time spent on the summary.
  generator.on('tick', () => {
    endedAt = performance.now();
  });
  generator.on('reqError', (error: unknown) => {
    failure.abort(error);
  });
  stopped.addEventListener('abort', () => {
    generator.stop();
  });

  const result = await finished.promise;
  stopped.throwIfAborted();

  const acknowledged = latenciesMs.length;
  const cutOff = result.requests.sent - acknowledged;
  // When a server closes a connection without an answer, autocannon reconnects and reports no error.
  if (cutOff > load.connections) throw new Error(`${load.path} closed connections without answering.`);
  if (acknowledged === 0) throw new Error(`${load.path} gave no answer in ${String(load.seconds)} s.`);

  return {
    acknowledged,
    cutOff,
    commandsPerSecond: acknowledged / ((endedAt - startedAt) / 1000),
    p50Ms: percentile(latenciesMs, 50),
    p99Ms: percentile(latenciesMs, 99),
  };
}
