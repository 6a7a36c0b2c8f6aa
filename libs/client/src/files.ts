import { pathOf, type Query } from './encoding.js';
import { isProblemDocument, RelataProblem, RelataUnreachable } from './errors.js';
import { linesOf } from './lines.js';
import type { CallOptions, Transport } from './transport.js';

/** Text is the file's content, not its name. */
export type FileContent = Blob | Uint8Array | ArrayBuffer | string;

export interface ImportProgress {
  phase: 'checking' | 'writing';
  done: number;
  total: number | null;
}

export interface ImportResult {
  created: number;
  updated: number;
  unchanged: number;
}

export interface ImportOptions extends CallOptions {
  /** The file holds pairs to link by this relation. */
  relation?: string;
  /** The file of lines that goes with a file of orders. */
  lines?: FileContent;
  id?: string;
  ignore?: readonly string[];
  null?: string;
  dateOrder?: 'dmy' | 'mdy';
  decimal?: 'comma' | 'point';
  /** The field for each column that is named otherwise. */
  map?: Record<string, string>;
  dryRun?: boolean;
  /** Any other parameters, such as `sheet`, `from` or `lines.order`. */
  parameters?: Query;
  onProgress?: (progress: ImportProgress) => void;
}

interface ImportLine {
  progress?: ImportProgress;
  result?: ImportResult;
  problem?: unknown;
}

const blobOf = (content: FileContent): Blob =>
  typeof content === 'object' && 'stream' in content ? content : new Blob([content as ArrayBuffer]);

function bodyOf(file: FileContent, lines: FileContent | undefined): Blob | FormData {
  if (lines === undefined) return blobOf(file);
  const form = new FormData();
  form.append('orders', blobOf(file));
  form.append('lines', blobOf(lines));
  return form;
}

function queryOf({ id, ignore = [], map = {}, parameters = {}, ...options }: ImportOptions): Query {
  const named: Query = {
    id,
    ignore: ignore.length > 0 ? ignore.join(',') : undefined,
    map: Object.entries(map).map(([column, field]) => `${column}:${field}`),
    null: options.null,
    dateOrder: options.dateOrder,
    decimal: options.decimal,
    dryRun: options.dryRun ? true : undefined,
  };
  const names = Object.keys({ ...named, ...parameters });
  return Object.fromEntries(names.map((name) => [name, [named[name] ?? [], parameters[name] ?? []].flat()]));
}

export async function importFile(
  transport: Transport,
  type: string,
  file: FileContent,
  options: ImportOptions,
): Promise<ImportResult> {
  const { relation, lines, onProgress, actor, signal, retry } = options;
  const path = relation === undefined ? pathOf('import', type) : pathOf('import', type, relation);
  const headers = { ...options.headers, accept: 'application/x-ndjson' };
  const request = { actor, signal, retry, headers, query: queryOf(options), rawBody: bodyOf(file, lines) };
  // After a lost answer, only the caller can tell whether sending the file again is right.
  return transport.send('POST', path, { ...request, repeat: 'when-refused' }, async (response) => {
    await transport.expectType(response, /^application\/x-ndjson/);
    for await (const line of linesOf(transport, response)) {
      const { progress, result, problem } = line.trim() ? (transport.parse(line) as ImportLine) : ({} as ImportLine);
      if (result) return result;
      if (isProblemDocument(problem)) throw new RelataProblem(problem);
      if (progress) onProgress?.(progress);
    }
    throw new RelataUnreachable(transport.url, 'the answer ended before the result');
  });
}
