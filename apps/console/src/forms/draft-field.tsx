import type { ReactNode } from 'react';
import type { FieldInfo } from '../shared/catalog.js';
import { titleOf } from '../shared/words.js';
import { currentEntry, type Draft, fieldsOfDraft } from './drafts/drafts.js';
import { type Entry, isWritable, optionsOf } from './drafts/entries.js';
import { candidatesOf, unsavedAmong } from './drafts/targets.js';
import { errorAt } from './faults.js';
import { useForm } from './form-state.js';
import { FieldInput } from './inputs/field-input.js';
import { hintOf } from './inputs/hints.js';
import { RefPicker } from './inputs/ref-picker.js';

interface Props {
  draft: Draft;
  field: FieldInfo;
  onChange: (entry: Entry) => void;
  isLocked?: boolean;
}

/** One field of a record or of a link, with its refusal. */
export function DraftField({ draft, field, onChange, isLocked }: Props): ReactNode {
  const form = useForm();
  const entry = currentEntry(draft, field);
  const shared = { description: hintOf(field, !draft.base), error: errorAt(form.faults, draft.key, field.name) };
  const isReadOnly = isLocked === true || !isWritable(field);

  function change(next: Entry): void {
    form.clearFaults(draft.key, field.name);
    onChange(next);
  }

  if (field.kind === 'ref' && !isReadOnly) {
    return (
      <RefPicker
        {...shared}
        label={titleOf(field.name)}
        value={String(entry) || null}
        onChange={(ref) => change(ref ?? '')}
        to={field.to}
        isLoose={field.loose}
        isRequired={field.required}
        unsaved={unsavedAmong(form, field.to)}
        candidates={'type' in draft ? candidatesOf(form, draft, field.name, field.where) : undefined}
      />
    );
  }
  const deciding = fieldsOfDraft(form.catalog, draft).find(({ name }) => name === field.by);
  const options = optionsOf(field, deciding && currentEntry(draft, deciding));
  return <FieldInput {...shared} {...{ field, entry, options, isReadOnly }} onChange={change} />;
}
