import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isListening, publishFolder } from '#host';
import type { Programs } from './programs.js';

export const USER = 'relata';
const DATA = 'data';
const LOG = 'server.log';
const STARTING_MS = 2000;

/** The files and the server process of one PostgreSQL cluster. */
export class Cluster {
  private readonly pidFile: string;

  constructor(
    private readonly home: string,
    private readonly programs: Programs,
  ) {
    this.pidFile = join(home, DATA, 'postmaster.pid');
  }

  async createIfMissing(password: string): Promise<void> {
    if (existsSync(join(this.home, DATA))) return;
    const draft = `new-${randomUUID()}`;
    const passwordFile = `${draft}.password`;
    writeFileSync(join(this.home, passwordFile), password, { mode: 0o600 });
    try {
      this.programs.share(passwordFile);
      await this.programs.run('initdb', [
        `--pgdata=${this.programs.path(draft)}`,
        `--pwfile=${this.programs.path(passwordFile)}`,
        `--username=${USER}`,
        '--auth=scram-sha-256',
        '--encoding=UTF8',
        '--locale-provider=builtin',
        '--builtin-locale=C.UTF-8',
        '--set=listen_addresses=127.0.0.1',
        '--set=unix_socket_directories=',
        // The details of an error quote users' data.
        '--set=log_error_verbosity=terse',
      ]);
    } finally {
      rmSync(join(this.home, passwordFile));
    }
    publishFolder(join(this.home, draft), join(this.home, DATA));
  }

  /** The port of the last server that started here. It may have died since. */
  recordedPort(): number | undefined {
    if (!existsSync(this.pidFile)) return undefined;
    return Number(readFileSync(this.pidFile, 'utf8').split('\n')[3]) || undefined;
  }

  async start(port: number): Promise<void> {
    await this.clearStalePidFile();
    await this.control('start', `--log=${this.programs.path(LOG)}`, `--options=-p ${port}`, '--timeout=600');
  }

  stop(): Promise<void> {
    return this.control('stop', '--mode=fast');
  }

  lastLogLines(): string {
    const log = join(this.home, LOG);
    return existsSync(log) ? readFileSync(log, 'utf8').trim().split('\n').slice(-3).join('\n') : '';
  }

  /**
   * After a crash the recorded process id may be a zombie's or a stranger's, which PostgreSQL takes for a live server.
   * Its shared memory still stops a second server while any process of the first is left.
   */
  private async clearStalePidFile(): Promise<void> {
    const port = this.recordedPort();
    if (port && (await isListening(port))) return;
    const file = statSync(this.pidFile, { throwIfNoEntry: false });
    if (file && Date.now() - file.mtimeMs > STARTING_MS) rmSync(this.pidFile, { force: true });
  }

  private control(action: string, ...args: string[]): Promise<void> {
    return this.programs.run('pg_ctl', [action, '--wait', `--pgdata=${this.programs.path(DATA)}`, ...args]);
  }
}
