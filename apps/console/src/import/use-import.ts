import { useDebouncedValue } from '@mantine/hooks';
import {
  useMutation,
  type UseMutationResult,
  useQuery,
  useQueryClient,
  type UseQueryResult,
} from '@tanstack/react-query';
import { useState } from 'react';
import type { ImportProgress, ImportResult } from 'relata/client';
import { useClient } from '../shared/client.js';
import { useAbort } from '../shared/use-abort.js';
import { optionsOf, type Plan } from './plan.js';

const PAUSE_MS = 250;

export interface Import {
  plan: Plan;
  change: (changes: Partial<Plan>) => void;
  /** The dry run. It is pending until that of the present plan has answered. */
  preview: UseQueryResult<ImportResult>;
  write: UseMutationResult<ImportResult, Error, void>;
  progress?: ImportProgress;
  stop: () => void;
}

export function useImport(type: string): Import {
  const client = useClient();
  const cache = useQueryClient();
  const { nextSignal, abort } = useAbort();
  // Files cannot be compared, so each plan has a number.
  const [{ plan, number }, setNumbered] = useState<{ plan: Plan; number: number }>({
    plan: { settings: {}, uses: [] },
    number: 0,
  });
  const [settledNumber] = useDebouncedValue(number, PAUSE_MS);
  const [progress, setProgress] = useState<ImportProgress>();

  function send(dryRun: boolean, signal: AbortSignal): Promise<ImportResult> {
    setProgress(undefined);
    return client.import(type, plan.file ?? '', { ...optionsOf(plan), dryRun, signal, onProgress: setProgress });
  }

  const preview = useQuery({
    queryKey: ['import-preview', type, number],
    queryFn: ({ signal }) => send(true, signal),
    enabled: plan.file !== undefined && number === settledNumber,
    staleTime: 'static',
    gcTime: 0,
  });
  const write = useMutation({
    mutationFn: () => send(false, nextSignal()),
    // A large file that fails may be written in part.
    onSettled: () => void cache.invalidateQueries(),
  });

  function change(changes: Partial<Plan>): void {
    write.reset();
    setProgress(undefined);
    setNumbered((before) => ({ plan: { ...before.plan, ...changes }, number: before.number + 1 }));
  }

  return { plan, change, preview, write, progress, stop: abort };
}
