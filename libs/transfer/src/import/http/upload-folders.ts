import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';

const remove = (folder: string): Promise<void> => rm(folder, { recursive: true, force: true });

/** Gives each import a private folder. A process that stops does not wait for its imports, so it removes theirs. */
@Injectable()
export class UploadFolders implements OnApplicationShutdown {
  parent = tmpdir();
  private readonly inUse = new Set<string>();

  async create(): Promise<{ path: string } & AsyncDisposable> {
    const path = await mkdtemp(join(this.parent, 'relata-import-'));
    this.inUse.add(path);
    return { path, [Symbol.asyncDispose]: () => remove(path).finally(() => this.inUse.delete(path)) };
  }

  async onApplicationShutdown(): Promise<void> {
    await Promise.allSettled([...this.inUse].map(remove));
  }
}
