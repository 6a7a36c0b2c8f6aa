import { partsOf } from '../../shared/addresses.js';
import type { FieldInfo } from '../../shared/catalog.js';
import { changedFields, type RecordDraft } from './drafts.js';
import { placeOf, type Planning, refAfterSave, refsIn, type Step, type StepName, valuesOf } from './step.js';

function stepOf(name: StepName, record: RecordDraft, input: Step['input'], names: string[] = []): Step {
  return { name, input, place: placeOf(record), subject: record.key, names, after: [] };
}

function update(planning: Planning, record: RecordDraft, fields: FieldInfo[]): Step[] {
  if (fields.length === 0) return [];
  const input = { ref: refAfterSave(planning, record.key), fields: valuesOf(planning, record, fields) };
  return [stepOf('UpdateRecord', record, input, [record.key, ...refsIn(record, fields)])];
}

/** New records that refer to each other are created without one optional ref, which an update then sets. */
function creations(planning: Planning, pending: RecordDraft[]): Step[] {
  const waiting = (record: RecordDraft): FieldInfo[] =>
    changedFields(planning.catalog, record).filter((field) =>
      pending.some(({ key }) => refsIn(record, [field]).includes(key)),
    );
  const record =
    pending.find((one) => waiting(one).length === 0) ??
    pending.find((one) => waiting(one).every(({ required }) => !required)) ??
    pending[0];
  if (!record) return [];

  const later = waiting(record).filter(({ required }) => !required);
  const now = changedFields(planning.catalog, record).filter((field) => !later.includes(field));
  const [, id] = partsOf(refAfterSave(planning, record.key));
  const input = { type: record.type, id, fields: valuesOf(planning, record, now) };
  const rest = pending.filter((other) => other !== record);
  return [
    stepOf('CreateRecord', record, input, refsIn(record, now)),
    ...update(planning, record, later),
    ...creations(planning, rest),
  ];
}

function changes(planning: Planning, record: RecordDraft): Step[] {
  const input = { ref: record.key };
  if (record.isRemoved) return [{ ...stepOf('DeleteRecord', record, input), spreads: true }];
  const restore = record.isRestored ? [{ ...stepOf('RestoreRecord', record, input), spreads: true }] : [];
  return [...restore, ...update(planning, record, changedFields(planning.catalog, record))];
}

export function recordSteps(planning: Planning): Step[] {
  const { records } = planning.drafts;
  // Outer records first, since a child cannot be restored before its parent.
  const stored = [...records.values()]
    .filter(({ base }) => base)
    .sort((one, other) => one.path.length - other.path.length);
  const created = [...records.values()].filter(({ base }) => !base);
  const steps = [...stored.flatMap((record) => changes(planning, record)), ...creations(planning, created)];
  // A delete would be restricted by what still refers to its record, or would take that along.
  for (const deletion of steps.filter(({ name }) => name === 'DeleteRecord')) {
    const referred = ({ subject }: Step): boolean =>
      subject !== deletion.subject && Object.values(records.get(subject)?.base ?? {}).includes(deletion.subject);
    const { path } = deletion.place;
    const isInside = ({ place }: Step): boolean =>
      place.path.length > path.length && path.every((panel, index) => place.path[index] === panel);
    deletion.after = steps.filter((step) => referred(step) || isInside(step));
  }
  return steps;
}
