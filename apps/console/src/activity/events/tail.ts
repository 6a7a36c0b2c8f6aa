import type { AnyModel, EventOf } from 'relata/client';
import type { Client } from '../../shared/client.js';

export const KEPT_EVENTS = 100;
const MAX_DATA_CHARACTERS = 5000;
const BEAT_MS = 200;
const RETRY_MS = 2000;
/** After this many, it looks for the head again, so that a flood is skipped and not read. */
const EVENTS_PER_CONNECTION = 2000;

type Event = EventOf<AnyModel>;

export type TailEvent = Pick<Event, 'position' | 'time' | 'type' | 'subject' | 'actor'> & { text: string };

export interface Tail {
  /** Newest first. Undefined until the server has answered. */
  events?: TailEvent[];
  error?: unknown;
}

/** An event may hold a megabyte, so only the start of it is kept. */
function abridged(event: Event): TailEvent {
  const { position, time, type, subject, actor } = event;
  const whole = JSON.stringify(event, null, 2);
  // A slice would keep the whole string alive.
  const text =
    whole.length > MAX_DATA_CHARACTERS ? structuredClone(`${whole.slice(0, MAX_DATA_CHARACTERS)}\n…`) : whole;
  return { position, time, type, subject, actor, text };
}

function rethrow(error: unknown): never {
  throw error;
}

/** Reports the latest events a few times a second at most, and outlasts outages, until the signal ends it. */
export async function followTail(
  client: Client,
  known: TailEvent[],
  report: (tail: Tail) => void,
  signal: AbortSignal,
): Promise<void> {
  let events = known;
  let error: unknown;
  let beat: number | undefined;
  const reportSoon = (): void => {
    beat ??= window.setTimeout(() => {
      beat = undefined;
      if (!signal.aborted) report({ events, error });
    }, BEAT_MS);
  };

  async function connect(): Promise<void> {
    const { head } = await client.events.page({ after: Number.MAX_SAFE_INTEGER - 1, limit: 1 }, { signal });
    const last = events[0]?.position ?? 0;
    // A log that is shorter than before has been restored from a backup.
    if (head < last || head - last > KEPT_EVENTS) events = [];
    const after = events.length > 0 ? last : Math.max(0, head - KEPT_EVENTS);
    error = undefined;
    if (after === head) reportSoon();
    for await (const event of client.events.follow({ after }, { signal, onReconnect: rethrow })) {
      events = [abridged(event), ...events.slice(0, KEPT_EVENTS - 1)];
      reportSoon();
      if (event.position - after >= EVENTS_PER_CONNECTION) return;
    }
  }

  while (!signal.aborted) {
    await connect().catch(async (failure: unknown) => {
      error = failure;
      reportSoon();
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    });
  }
}
