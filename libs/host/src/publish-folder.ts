import { existsSync, renameSync, rmSync } from 'node:fs';

/** Moves a finished folder into place, so that a crash leaves no half of one. Of two racing processes, one wins. */
export function publishFolder(draft: string, destination: string): void {
  try {
    renameSync(draft, destination);
  } catch (error) {
    if (!existsSync(destination)) throw error;
    rmSync(draft, { recursive: true });
  }
}
