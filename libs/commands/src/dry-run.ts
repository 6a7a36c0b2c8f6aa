import type { Job, StoredEvent, Writer } from '#event-store';

/** Stands in for the writer: runs a job as it would, and then undoes it. */
export class DryRun {
  /** What the job would have appended. */
  events: Pick<StoredEvent, 'type' | 'subject'>[] = [];

  constructor(private readonly writer: Writer) {}

  submit<Answer>(job: Job<Answer>): Promise<Answer> {
    return this.writer.submit({
      ...job,
      // A receipt would answer the real request, which then would never run.
      idempotency: undefined,
      run: (work) =>
        work.rehearse(async () => {
          const answer = await job.run(work);
          // Runs the checks that were put off, which the undoing would drop.
          await work.sql();
          this.events = work.changes.map(({ event: { type, subject } }) => ({ type, subject }));
          return answer;
        }),
    });
  }
}
