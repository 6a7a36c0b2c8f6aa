import type { RelataProblem } from 'relata/client';
import { findType } from '../../shared/catalog.js';
import { nounOf } from '../../shared/words.js';
import {
  changedFields,
  currentEntry,
  type Draft,
  fieldsOfDraft,
  finalRefOf,
  type LinkDraft,
  type RecordDraft,
} from './drafts.js';
import { isWritable, own, parseEntry } from './entries.js';
import { type Fault, placeOf, type Planning, type Step } from './step.js';

type Finding = Pick<Fault, 'field' | 'message'>;

function faultsOfEntries({ catalog }: Planning, draft: Draft): Finding[] {
  const changed = changedFields(catalog, draft);
  return (draft.base ? changed : fieldsOfDraft(catalog, draft).filter(isWritable)).flatMap((field) => {
    const parsed = parseEntry(field, currentEntry(draft, field));
    if ('fault' in parsed) return [{ field: field.name, message: parsed.fault }];
    const getsDefault = field.default !== undefined && !changed.includes(field);
    return parsed.value === null && field.required && !getsDefault
      ? [{ field: field.name, message: 'is required' }]
      : [];
  });
}

/** The commands can only shorten a period that has ended, and would do something else without a word. */
function faultsOfPeriod({ relation, base, edits }: LinkDraft): Finding[] {
  if (relation.kind !== 'period') return [];
  const { start, end } = { start: '', end: '', ...base, ...edits } as { start: string; end: string | null };
  if (end && end <= start) return [{ field: 'end', message: 'must be after the start' }];
  if (typeof base?.end !== 'string' || (end && end <= base.end)) return [];
  return [{ field: 'end', message: `cannot be moved past ${base.end}; add another period` }];
}

/** All that can be seen to be wrong before anything is sent. The server would name only the first command's faults. */
export function faultsOfForm(planning: Planning): Fault[] {
  const { records, links } = planning.drafts;
  return [...records.values(), ...links.values()]
    .filter(({ isRemoved }) => !isRemoved)
    .flatMap((draft) =>
      [...faultsOfEntries(planning, draft), ...('relation' in draft ? faultsOfPeriod(draft) : [])].map((finding) => ({
        ...placeOf(draft),
        ...finding,
      })),
    );
}

/** The field that a broken rule is about: of those that it names, one that the user changed. */
function fieldBehind(
  { catalog }: Planning,
  record: RecordDraft,
  { rule = '', message }: RelataProblem,
): string | undefined {
  const type = findType(catalog, record.type);
  const implied = /would (?:have a (\w+) for which|lead back to itself through (\w+))/.exec(message);
  const source = own(type?.rules, rule) ?? own(type?.unique, rule)?.join(' ') ?? implied?.[1] ?? implied?.[2] ?? '';
  const names: string[] = source.match(/(?<![.\w'"])\w+/g) ?? [];
  const fields = [...changedFields(catalog, record), ...(implied ? fieldsOfDraft(catalog, record) : [])];
  return fields.find(({ name }) => names.includes(name))?.name;
}

/** An id that was made up for a new record says nothing to the user. */
function readable({ catalog, drafts }: Planning, message: string): string {
  return [...drafts.records.values()]
    .filter(({ base, id }) => !base && !id)
    .reduce((text, record) => text.replaceAll(finalRefOf(catalog, record), `the new ${nounOf(record.type)}`), message);
}

/** A refusal, at the places in the form that caused it. */
export function faultsOfRefusal(planning: Planning, steps: Step[], refusal: RelataProblem): Fault[] {
  const { catalog, drafts } = planning;
  const step = steps[refusal.index ?? -1];
  if (!step) return [];
  const at = (path: string | undefined, message: string): Fault => {
    const field = /^(?:fields\.(\w+)|(start|end|id)$)/.exec(path ?? '');
    return { ...step.place, field: field?.[1] ?? field?.[2], message: readable(planning, message) };
  };
  if (refusal.errors.length > 0) return refusal.errors.map(({ path, message }) => at(path, message));
  if (refusal.code === 'already-exists') return [at('id', refusal.message)];
  const [, path, message = refusal.message] = /^(fields\.[\w.]+|to|before): (.*)$/s.exec(refusal.message) ?? [];
  const fault = { ...at(path, message), rule: refusal.rule };

  const record = drafts.records.get(step.place.key);
  const isAboutIt = record && refusal.document.record === finalRefOf(catalog, record);
  return [isAboutIt ? { ...fault, field: fieldBehind(planning, record, refusal) } : fault];
}
