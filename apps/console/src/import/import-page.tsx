import type { ReactNode } from 'react';
import { isImportable } from '../lists/abilities.js';
import { listAddress } from '../shared/addresses.js';
import type { TypeInfo } from '../shared/catalog.js';
import { Page } from '../shared/page.js';
import { Empty } from '../shared/states.js';
import { titleOf } from '../shared/words.js';
import { Outcome } from './outcome.js';
import { PlanForm } from './plan-form.js';
import { Questions } from './questions.js';
import { faultsOf } from './refusal.js';
import { useImport } from './use-import.js';

const DESCRIPTION =
  'CSV, TSV, JSON, JSON Lines or xlsx, with headers that name the fields. A row whose id exists updates that record. You see a preview first.';

export default function ImportPage({ type }: { type: TypeInfo }): ReactNode {
  const state = useImport(type.name);
  const form = { type, plan: state.plan, isDisabled: state.write.isPending, onChange: state.change };
  const trail = [{ label: titleOf(type.name), href: listAddress(type.name) }];
  if (!isImportable(type)) {
    return (
      <Page title="Import" trail={trail}>
        <Empty title="Of the built-in types, only orders can be imported" />
      </Page>
    );
  }
  return (
    <Page title="Import" trail={trail} description={DESCRIPTION}>
      <PlanForm {...form} />
      {!state.write.isSuccess && <Questions {...form} faults={faultsOf(state.preview.error)} />}
      {state.plan.file && <Outcome type={type.name} state={state} />}
    </Page>
  );
}
