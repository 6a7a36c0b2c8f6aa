import { useEffect, useRef } from 'react';

/** Signals for long requests. `abort`, the next signal, and leaving the screen each end the one before. */
export function useAbort(): { nextSignal: () => AbortSignal; abort: () => void } {
  const latest = useRef<AbortController>(null);
  useEffect(() => () => latest.current?.abort(), []);
  return {
    abort: () => latest.current?.abort(),
    nextSignal: () => {
      latest.current?.abort();
      return (latest.current = new AbortController()).signal;
    },
  };
}
