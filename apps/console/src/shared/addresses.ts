import { useMemo } from 'react';
import { navigate, usePathname, useSearch } from 'wouter/use-browser-location';

export { navigate };

export const HOME = '/console/';

export type AddressQuery = Record<string, string | readonly string[] | null | undefined>;

function withQuery(path: string, query: AddressQuery = {}, base = ''): string {
  const parameters = new URLSearchParams(base);
  for (const [name, given] of Object.entries(query)) {
    parameters.delete(name);
    for (const value of [given ?? []].flat()) if (value !== '') parameters.append(name, value);
  }
  return parameters.size > 0 ? `${path}?${parameters.toString()}` : path;
}

export const addressOf = (segments: string[], query?: AddressQuery): string =>
  withQuery(HOME + segments.map(encodeURIComponent).join('/'), query);

export function partsOf(ref: string): [type: string, id: string] {
  const slash = ref.indexOf('/');
  return slash < 0 ? [ref, ''] : [ref.slice(0, slash), ref.slice(slash + 1)];
}

/** `filter` takes expressions, as the API does. */
export const listAddress = (type: string, query?: AddressQuery): string => addressOf(['data', type], query);
export const recordAddress = (ref: string, query?: AddressQuery): string => addressOf(['data', ...partsOf(ref)], query);
export const editAddress = (ref: string): string => addressOf(['data', ...partsOf(ref), 'edit']);
export const createAddress = (type: string, query?: AddressQuery): string => addressOf(['new', type], query);
export const importAddress = (type: string): string => addressOf(['import', type]);
export const commandAddress = (name: string, query?: AddressQuery): string => addressOf(['commands', name], query);

function decoded(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

/** The path after /console/. Wouter's own hooks half decode the address, which spoils an id with a `%`. */
export function useSegments(): string[] {
  return usePathname().slice(HOME.length).split('/').filter(Boolean).map(decoded);
}

function changeQuery(changes: AddressQuery, options?: { replace?: boolean; state?: unknown }): void {
  const address = withQuery(location.pathname, changes, location.search);
  if (address !== location.pathname + location.search) navigate(address, options);
}

/** The address's parameters, and a way to change some of them. Null or '' removes one. */
export function useAddressQuery(): [URLSearchParams, typeof changeQuery] {
  const search = useSearch();
  return [useMemo(() => new URLSearchParams(search), [search]), changeQuery];
}
