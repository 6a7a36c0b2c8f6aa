import { z } from 'zod';
import { getJson, type Api } from '../api.ts';

export type ListParameters = Readonly<Record<string, string>>;

export interface Walk {
  readonly ids: readonly string[];
  /** The cursor after the last id, or null at the end of the list. */
  readonly next: string | null;
}

const LARGEST_PAGE = 1000;

const idPageSchema = z.object({ items: z.array(z.object({ id: z.string() })), next: z.string().nullable() });
const countSchema = z.object({ count: z.int() });

export function routePath(route: string, parameters: ListParameters): string {
  return `/v1/${route}?${new URLSearchParams(parameters).toString()}`;
}

export function listPath(list: string, parameters: ListParameters): string {
  return routePath(`data/${list}`, parameters);
}

export async function countOf(api: Api, list: string, parameters: ListParameters = {}): Promise<number> {
  return (await getJson(api, listPath(list, { ...parameters, count: 'true', limit: '1' }), countSchema)).count;
}

/** Pages through the first `count` items of a list, as any client would. */
export function walk(
  api: Api,
  list: string,
  parameters: ListParameters,
  count: number,
  signal: AbortSignal,
): Promise<Walk> {
  return walkRoute(api, `data/${list}`, parameters, count, signal);
}

export async function walkRoute(
  api: Api,
  route: string,
  parameters: ListParameters,
  count: number,
  signal: AbortSignal,
): Promise<Walk> {
  const ids: string[] = [];
  let next: string | null = null;
  do {
    signal.throwIfAborted();
    const limit = String(Math.min(LARGEST_PAGE, count - ids.length));
    const path = routePath(route, { ...parameters, fields: 'id', limit, ...(next !== null && { cursor: next }) });
    const page: z.output<typeof idPageSchema> = await getJson(api, path, idPageSchema);
    ids.push(...page.items.map(({ id }) => id));
    next = page.next;
  } while (next !== null && ids.length < count);
  return { ids, next };
}
