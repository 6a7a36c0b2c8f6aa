import type { Transport } from './transport.js';

/** The whole lines of an answer. One that is silent for `patienceMs` ends there. */
export async function* linesOf(transport: Transport, { body }: Response, patienceMs?: number): AsyncGenerator<string> {
  if (!body) return;
  const reader = (body as ReadableStream<Uint8Array>).getReader();
  const cancel = (): void => void reader.cancel().catch(() => undefined);
  const decoder = new TextDecoder();
  let rest = '';
  try {
    for (;;) {
      const timer = patienceMs === undefined ? undefined : setTimeout(cancel, patienceMs);
      const { done, value } = await transport
        .reach(() => reader.read())
        .finally(() => {
          clearTimeout(timer);
        });
      if (done) return;
      const lines = (rest + decoder.decode(value, { stream: true })).split(/\r?\n/);
      rest = lines.pop() ?? '';
      yield* lines;
    }
  } finally {
    cancel();
  }
}
