import { readdir, readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, extname, join } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';

const MEDIA_TYPES: Record<string, string> = {
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

export interface Asset {
  type: string;
  plain: Buffer;
  gzipped: Buffer;
}

export interface ConsoleFiles {
  page: string;
  /** By file name. Requests are looked up here, so none of their text ever becomes a path. */
  assets: Map<string, Asset>;
}

async function readAsset(file: string): Promise<Asset> {
  const plain = await readFile(file);
  const type = MEDIA_TYPES[extname(file)] ?? 'application/octet-stream';
  return { type, plain, gzipped: await promisify(gzip)(plain) };
}

/** What Vite built. */
export async function readConsoleFiles(): Promise<ConsoleFiles> {
  const root = dirname(createRequire(import.meta.url).resolve('relata/package.json'));
  const folder = join(root, 'dist/apps/console');
  const names = await readdir(join(folder, 'assets'));
  const assets = names.map(async (name) => [name, await readAsset(join(folder, 'assets', name))] as const);
  return { assets: new Map(await Promise.all(assets)), page: await readFile(join(folder, 'index.html'), 'utf8') };
}
