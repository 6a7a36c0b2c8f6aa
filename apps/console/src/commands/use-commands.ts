import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { useClient } from '../shared/client.js';
import type { JsonSchema } from './schema/json-schema.js';
import { shapeOf } from './schema/read-schema.js';
import type { Shape } from './schema/shape.js';

const COMMAND_PATH = /^\/v1\/commands\/([^/]+)$/;

export interface Command {
  name: string;
  summary: string;
  input: Shape;
}

interface ApiDocument {
  paths: Record<
    string,
    { post?: { summary?: string; requestBody?: { content: Record<string, { schema: JsonSchema }> } } }
  >;
}

function commandsIn({ paths }: ApiDocument): Command[] {
  return Object.entries(paths)
    .flatMap(([path, { post }]) => {
      const [name, schema] = [COMMAND_PATH.exec(path)?.[1], post?.requestBody?.content['application/json']?.schema];
      return name && schema ? { name, summary: post?.summary ?? '', input: shapeOf(schema) } : [];
    })
    .sort((one, other) => one.name.localeCompare(other.name));
}

/** Every command in the tenant's OpenAPI document, which has those of added modules too. */
export function useCommands({ enabled = true } = {}): UseQueryResult<Command[]> {
  const client = useClient();
  return useQuery({
    queryKey: ['commands'],
    queryFn: async ({ signal }) => commandsIn(await client.request<ApiDocument>('GET', '/v1/openapi.json', { signal })),
    staleTime: Infinity,
    enabled,
  });
}
