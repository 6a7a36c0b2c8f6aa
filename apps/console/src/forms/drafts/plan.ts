import { linkSteps } from './link-steps.js';
import { recordSteps } from './record-steps.js';
import { placeOf, type Planning, type Step, type StepName } from './step.js';

/** Rules hold after every command, so what frees a unique value, a partner or room under a limit comes first. */
const TURNS: StepName[] = ['RestoreRecord', 'Unlink', 'DeleteRecord', 'UpdateRecord', 'CreateRecord', 'Link'];

function inOrder(steps: Step[]): Step[] {
  const creations = new Map(steps.filter(({ name }) => name === 'CreateRecord').map((step) => [step.subject, step]));
  const pending = new Set(steps.toSorted((one, other) => TURNS.indexOf(one.name) - TURNS.indexOf(other.name)));
  const isReady = ({ after, names }: Step): boolean =>
    [...after, ...names.flatMap((key) => creations.get(key) ?? [])].every((earlier) => !pending.has(earlier));
  return steps.flatMap(() => {
    // In a circle nothing is ready, and the server's refusal says why.
    const [next] = [...[...pending].filter(isReady), ...pending];
    return next && pending.delete(next) ? [next] : [];
  });
}

/**
 * The first command about a stored record expects the version that was read. Where an earlier command may have raised
 * that, an update of nothing checks it at the start.
 */
function withVersions({ drafts }: Planning, steps: Step[]): Step[] {
  const checks: Step[] = [];
  const checked = steps.map((step, index) => {
    const record = drafts.records.get(step.subject);
    const earlier = steps.slice(0, index);
    if (!record?.base || earlier.some(({ subject }) => subject === step.subject)) return step;
    const expectedVersion = record.base._version;
    const mayBeRaised = earlier.some(
      ({ spreads, name, names }) => spreads && (name.endsWith('Record') || names.includes(step.subject)),
    );
    if (!mayBeRaised) return { ...step, input: { ...step.input, expectedVersion } };
    // A deleted record takes no update. It may come back with an earlier restore's cascade.
    if (record.isRestored) return step;
    const input = { ref: record.key, fields: {}, expectedVersion };
    checks.push({ ...step, name: 'UpdateRecord', input, place: placeOf(record) });
    return step;
  });
  return [...checks, ...checked];
}

/** The commands of one save. Each knows its place in the form. */
export function planOf(planning: Planning): Step[] {
  return withVersions(planning, inOrder([...recordSteps(planning), ...linkSteps(planning)]));
}
