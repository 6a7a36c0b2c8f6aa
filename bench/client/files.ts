import { z } from 'zod';
import { Refusal, requestHeaders, type Api } from '../api.ts';

const NEWLINE = 10;

const lastLineSchema = z.object({ result: z.object({ created: z.int() }) });

async function request(api: Api, path: string, init: RequestInit): Promise<Response> {
  // Lines of progress keep a long import within fetch's time limits.
  const headers = { ...requestHeaders(api), accept: 'application/x-ndjson' };
  const response = await fetch(api.origin + path, { ...init, headers });
  if (!response.ok) throw new Refusal(path, response.status, await response.text());
  return response;
}

/** Answers how many records the file made. */
export async function importFile(api: Api, type: string, body: string, signal: AbortSignal): Promise<number> {
  const path = `/v1/import/${type}`;
  const response = await request(api, path, { method: 'POST', body, signal });
  const lastLine = (await response.text()).trimEnd().split('\n').at(-1) ?? '';
  const { data } = lastLineSchema.safeParse(JSON.parse(lastLine));
  if (!data) throw new Refusal(path, response.status, lastLine);
  return data.result.created;
}

/** Reads an export to its end, and answers its number of lines. */
export async function exportFile(api: Api, type: string, format: string, signal: AbortSignal): Promise<number> {
  const { body } = await request(api, `/v1/export/${type}?format=${format}`, { signal });
  let lines = 0;
  for await (const chunk of body as AsyncIterable<Uint8Array>) {
    for (let at = chunk.indexOf(NEWLINE); at >= 0; at = chunk.indexOf(NEWLINE, at + 1)) lines++;
  }
  return lines;
}
