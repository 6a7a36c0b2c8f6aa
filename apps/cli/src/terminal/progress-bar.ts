const REDRAW_MS = 100;
const BAR_WIDTH = 30;
const CLEAR_LINE = '\r\x1b[K';

/** One line on standard error, if that is a terminal. */
export class ProgressBar implements Disposable {
  private drawn?: { label: string; at: number };

  constructor(private readonly screen: Pick<NodeJS.WriteStream, 'isTTY' | 'columns' | 'write'> = process.stderr) {}

  show(label: string, done: number, total: number | null, unit: string): void {
    const at = performance.now();
    if (!this.screen.isTTY || process.env.TERM === 'dumb') return;
    if (this.drawn?.label === label && at - this.drawn.at < REDRAW_MS && done !== total) return;
    this.drawn = { label, at };
    const counts = `${(total ? [done, total] : [done]).map((count) => count.toLocaleString('en')).join(' of ')} ${unit}`;
    const share = total ? Math.min(1, done / total) : 0;
    const bar = total ? `[${'#'.repeat(share * BAR_WIDTH).padEnd(BAR_WIDTH, '-')}] ${Math.floor(share * 100)}% ` : '';
    // A line that wraps could not be drawn over.
    this.screen.write(CLEAR_LINE + `${label} ${bar}${counts}`.slice(0, (this.screen.columns || 80) - 1));
  }

  [Symbol.dispose](): void {
    if (this.drawn) this.screen.write(CLEAR_LINE);
  }
}
