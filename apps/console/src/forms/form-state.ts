import { createContext, use, useMemo, useState } from 'react';
import { useCatalog } from '../shared/catalog.js';
import { type Drafts, draftsOf, type Path, type RecordDraft } from './drafts/drafts.js';
import { withoutStrays } from './drafts/edits.js';
import { planOf } from './drafts/plan.js';
import type { Fault, Planning, Step } from './drafts/step.js';

export interface FormState extends Planning {
  /** What a save would send now. */
  steps: Step[];
  faults: Fault[];
  change: (edit: (drafts: Drafts) => Drafts) => void;
  /** Opens the panels that hide them, too. */
  showFaults: (faults: Fault[]) => void;
  clearFaults: (key: string, field: string) => void;
  isOpen: (path: Path) => boolean;
  setOpen: (path: Path, isOpen: boolean) => void;
}

export const FormContext = createContext<FormState | null>(null);

export function useForm(): FormState {
  const form = use(FormContext);
  if (!form) throw new Error('This belongs inside a form.');
  return form;
}

export const keyOfPath = (path: Path): string => JSON.stringify(path);

export function useFormState(root: RecordDraft, openAtFirst: Path[]): FormState {
  const catalog = useCatalog();
  const [drafts, setDrafts] = useState(() => draftsOf(root));
  const [faults, setFaults] = useState<Fault[]>([]);
  const [open, setOpen] = useState(() => openAtFirst.map(keyOfPath));
  const steps = useMemo(() => planOf({ catalog, drafts }), [catalog, drafts]);

  function showFaults(found: Fault[]): void {
    const panels = found.flatMap(({ key, path }) => {
      // A link's fields are in its row, which need not unfold.
      const around = drafts.links.has(key) ? path.slice(0, -1) : path;
      return around.map((_, index) => keyOfPath(around.slice(0, index + 1)));
    });
    setFaults(found);
    setOpen((keys) => [...keys, ...panels]);
  }

  return {
    catalog,
    drafts,
    steps,
    faults,
    showFaults,
    change: (edit) => setDrafts((current) => withoutStrays(edit(current))),
    clearFaults: (key, field) => setFaults((all) => all.filter((fault) => fault.key !== key || fault.field !== field)),
    isOpen: (path) => open.includes(keyOfPath(path)),
    setOpen: (path, isOpen) =>
      setOpen((keys) => (isOpen ? [...keys, keyOfPath(path)] : keys.filter((key) => key !== keyOfPath(path)))),
  };
}
