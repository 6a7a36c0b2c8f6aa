import { type AuditEntry, isProblem, type Resource } from 'relata/client';
import type { Client } from '../shared/client.js';
import { faultsOfForm, faultsOfRefusal } from './drafts/faults.js';
import type { Fault, Planning, Step } from './drafts/step.js';

const MOST_ENTRIES = 20;

/** A record that someone else has changed since the form read it. */
export interface Conflict {
  theirs: Resource;
  /** What they did, newest first. */
  entries: AuditEntry[];
}

export type Outcome = { isSaved: true } | { faults: Fault[] } | { conflicts: Conflict[] };

/** The refusal names only the first record that has moved on, so all are read again. */
async function conflictsOf(client: Client, steps: Step[]): Promise<Conflict[]> {
  const checked = steps.filter(({ input }) => 'expectedVersion' in input);
  const found = await Promise.all(
    checked.map(async ({ subject, input }) => {
      const theirs = await client.get(subject, { label: true, deleted: 'include' });
      const missed = theirs._version - Number(input.expectedVersion);
      if (missed <= 0) return [];
      const { items } = await client.audit({ subject, limit: Math.min(missed, MOST_ENTRIES) });
      return [{ theirs, entries: items }];
    }),
  );
  return found.flat();
}

/** Sends a form's commands as one request. It throws what belongs to no place in the form. */
export async function save(
  client: Client,
  planning: Planning,
  steps: Step[],
  idempotencyKey: string,
): Promise<Outcome> {
  const seen = faultsOfForm(planning);
  if (seen.length > 0) return { faults: seen };
  try {
    const commands = steps.map(({ name, input }) => ({ name, input }));
    if (commands.length > 0) await client.sendAll(commands, { idempotencyKey });
    return { isSaved: true };
  } catch (error) {
    if (!isProblem(error)) throw error;
    const conflicts = error.code === 'version-conflict' ? await conflictsOf(client, steps) : [];
    if (conflicts.length > 0) return { conflicts };
    const faults = faultsOfRefusal(planning, steps, error);
    if (faults.length === 0) throw error;
    return { faults };
  }
}
