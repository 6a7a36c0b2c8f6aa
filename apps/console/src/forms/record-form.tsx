import { Button, Group, Stack, Text } from '@mantine/core';
import { useMutation, useQueryClient } from '@tanstack/react-query';
import { type ReactNode, useEffect, useMemo, useRef } from 'react';
import { Link } from 'wouter';
import { navigate, recordAddress } from '../shared/addresses.js';
import { type TypeInfo, useCatalog } from '../shared/catalog.js';
import { useClient } from '../shared/client.js';
import { allowLeaving, useLeaveWarning } from '../shared/leave-warning.js';
import { Problem } from '../shared/problem.js';
import { counted } from '../shared/words.js';
import { ConflictDialog } from './conflict-dialog.js';
import { newId, type RecordDraft } from './drafts/drafts.js';
import { editedRelationsOf } from './drafts/schema.js';
import { refAfterSave } from './drafts/step.js';
import { FaultSummary } from './faults.js';
import { FormContext, useFormState } from './form-state.js';
import './forms.css';
import { RecordEditor } from './record-editor.js';
import { save } from './save.js';

const RELATIONS_OPEN_AT_FIRST = 3;

interface Props {
  /** Read once. Later changes to the record show as a conflict. */
  root: RecordDraft;
  type: TypeInfo;
  cancelAddress: string;
}

/** Creates or edits a record and all that is related to it, with one request. */
export function RecordForm({ root, type, cancelAddress }: Props): ReactNode {
  const client = useClient();
  const cache = useQueryClient();
  const relations = editedRelationsOf(useCatalog(), type).slice(0, RELATIONS_OPEN_AT_FIRST);
  const form = useFormState(
    root,
    relations.map(({ name }) => [name]),
  );
  const { drafts, steps } = form;
  const record = drafts.records.get(drafts.root) ?? root;
  useLeaveWarning(root.base ? steps.length > 0 : record !== root || steps.length > 1);
  // If an answer is lost, saving the same commands again must not apply them twice.
  const attempt = useMemo(() => ({ steps, key: newId() }), [steps]);
  const element = useRef<HTMLFormElement>(null);

  const saving = useMutation({
    mutationFn: () => save(client, form, attempt.steps, attempt.key),
    onSuccess: (outcome) => {
      form.showFaults('faults' in outcome ? outcome.faults : []);
      if (!('isSaved' in outcome)) return;
      allowLeaving();
      cache.removeQueries({ queryKey: ['record'] });
      void cache.invalidateQueries({ refetchType: 'none' });
      navigate(recordAddress(refAfterSave(form, drafts.root)));
    },
  });

  const { data: outcome, error } = saving;
  useEffect(() => {
    if (!error && !(outcome && 'faults' in outcome)) return;
    const find = (selector: string): HTMLElement | null | undefined => element.current?.querySelector(selector);
    (find('[aria-invalid="true"], [data-fault]') ?? find('[data-summary]'))?.focus();
  }, [outcome, error]);

  function closeConflict(isMerged: boolean): void {
    saving.reset();
    const isLive =
      outcome && 'conflicts' in outcome && outcome.conflicts.every(({ theirs }) => theirs._deletedAt === null);
    if (isMerged && isLive) void cache.invalidateQueries({ queryKey: ['edited'] });
    element.current?.querySelector<HTMLElement>('[type="submit"]')?.focus();
  }

  return (
    <FormContext value={form}>
      <form
        ref={element}
        onSubmit={(event) => {
          event.preventDefault();
          if (!saving.isPending) saving.mutate();
        }}
      >
        <Stack maw="72rem">
          <FaultSummary />
          {error && (
            <div tabIndex={-1} data-summary>
              <Problem error={error} title="The save did not go through" />
            </div>
          )}
          <RecordEditor record={record} path={[]} among={[type.name]} />
          <Group className="save-bar" gap="xs">
            <Button type="submit" aria-busy={saving.isPending}>
              {saving.isPending ? 'Saving…' : 'Save'}
            </Button>
            <Button variant="default" component={Link} href={cancelAddress}>
              Cancel
            </Button>
            <Text size="sm" c="dimmed">
              {steps.length === 0 ? 'No changes' : `${counted(steps.length, 'change')} to save`}
            </Text>
          </Group>
        </Stack>
      </form>
      {outcome && 'conflicts' in outcome && <ConflictDialog conflicts={outcome.conflicts} onClose={closeConflict} />}
    </FormContext>
  );
}
