import { expect } from '@jest/globals';

export const text = { kind: 'text' };
export const ref = (to, options?) => ({ kind: 'ref', to, ...options });
export const counts = (created, updated = 0, unchanged = 0) => ({ created, updated, unchanged });
export const csv = (...lines) => `${lines.flat().join('\n')}\n`;

export const applyTypes = (api, types) => api.send('ApplyModel', { model: { types } });

export function post(api, path, body, query = {}, init = {}) {
  const headers = { authorization: `Bearer ${api.key}`, ...init.headers };
  return fetch(`${api.url}/v1/import/${path}?${new URLSearchParams(query)}`, {
    method: 'POST',
    body,
    ...init,
    headers,
  });
}

/** The counts, or the problem. */
export const load = async (...request) => (await post(...request)).json();

/** The places of a refused file's errors. It must have written nothing. */
export async function faults(api, ...request) {
  const head = await api.head();
  const problem = await load(api, ...request);
  expect(problem).toMatchObject({ status: 422, code: 'invalid' });
  expect(await api.head()).toBe(head);
  return problem.errors.map(({ row, column, file }) => [row, column, ...(file ? [file] : [])]);
}

export function download(api, path, query = {}) {
  return fetch(`${api.url}/v1/export/${path}?${new URLSearchParams(query)}`, {
    headers: { authorization: `Bearer ${api.key}` },
  });
}

export async function exported(...request) {
  const response = await download(...request);
  expect(response.status).toBe(200);
  return Buffer.from(await response.arrayBuffer());
}

export function form(parts) {
  const data = new FormData();
  for (const [name, content] of Object.entries(parts)) data.set(name, new Blob([content]), `${name}.csv`);
  return data;
}
