import { randomBytes, randomUUID } from 'node:crypto';
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

export interface StoredSecret {
  value: string;
  isNew: boolean;
}

/** Reads the secret in a file, making it first if need be. Racing processes all get the same one. */
export function storedSecret(file: string): StoredSecret {
  const generated = randomBytes(32).toString('hex');
  if (!existsSync(file)) {
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    const draft = `${file}.${randomUUID()}`;
    writeFileSync(draft, generated, { mode: 0o600, flush: true });
    try {
      linkSync(draft, file);
    } catch (error) {
      if (!existsSync(file)) throw error;
    } finally {
      rmSync(draft);
    }
  }
  const value = readFileSync(file, 'utf8').trim();
  if (!value) throw new Error(`${file} is empty. Restore it, or delete it to have a new secret made.`);
  return { value, isNew: value === generated };
}
