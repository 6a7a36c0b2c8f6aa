import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import type { Resource } from 'relata/client';
import { useClient } from '../shared/client.js';

/** Which version of a record to read. By default, the present draft. */
export interface Viewpoint {
  /** A position in the log, or a time. */
  asOf?: string;
  view?: 'published';
}

export function useRecord(ref: string, viewpoint: Viewpoint = {}): UseQueryResult<Resource> {
  const client = useClient();
  return useQuery({
    queryKey: ['record', ref, viewpoint],
    queryFn: ({ signal }) => client.get(ref, { ...viewpoint, label: true, deleted: 'include' }, { signal }),
  });
}
