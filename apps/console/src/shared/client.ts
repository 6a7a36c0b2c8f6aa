import {
  useMutation,
  type UseMutationResult,
  useQuery,
  useQueryClient,
  type UseQueryResult,
} from '@tanstack/react-query';
import { createContext, use } from 'react';
import type { AnyModel, Operations, Relata } from 'relata/client';

export type Client = Relata<AnyModel>;

export const ClientContext = createContext<Client | null>(null);

export function useClient(): Client {
  const client = use(ClientContext);
  if (!client) throw new Error('Nobody is signed in.');
  return client;
}

export function useMe(): UseQueryResult<Operations['me']['answer']> {
  const client = useClient();
  return useQuery({ queryKey: ['me'], queryFn: ({ signal }) => client.me({ signal }), staleTime: 'static' });
}

/** A write. Totals and cascades may change anything, so all that is on screen is read again after it. */
export function useWrite<Result, Input = void>(
  write: (client: Client, input: Input) => Promise<Result>,
): UseMutationResult<Result, Error, Input> {
  const client = useClient();
  const cache = useQueryClient();
  return useMutation({
    mutationFn: (input: Input) => write(client, input),
    onSuccess: () => void cache.invalidateQueries(),
  });
}
