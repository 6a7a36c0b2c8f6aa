import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

/** Linux keeps the true peak since the process began. Elsewhere `ps` gives only the present size. */
export function readResidentBytes(pid: number): number {
  const kibibytes = Number(
    process.platform === 'linux'
      ? /^VmHWM:\s*(\d+) kB$/m.exec(readFileSync(`/proc/${String(pid)}/status`, 'utf8'))?.[1]
      : execFileSync('ps', ['-o', 'rss=', '-p', String(pid)], { encoding: 'utf8' }),
  );
  if (!(kibibytes > 0)) throw new Error(`The resident memory of process ${String(pid)} could not be read.`);
  return kibibytes * 1024;
}
