/** Undoes steps, the last first. */
export class CleanUp {
  private readonly steps: (() => Promise<void>)[] = [];
  private finished?: Promise<void>;

  add(step: () => Promise<void>): void {
    this.steps.unshift(step);
  }

  /** Runs each step once, even after one that fails. */
  run(): Promise<void> {
    return (this.finished ??= this.steps.reduce((earlier, step) => earlier.finally(step), Promise.resolve()));
  }
}
