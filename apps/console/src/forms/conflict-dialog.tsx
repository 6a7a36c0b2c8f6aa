import { Button, Group, Modal, Radio, Stack, Table, Text } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { EntryChanges, EntryHeading } from '../records/history-entry.js';
import { labelOf } from '../shared/ref-link.js';
import { Value } from '../shared/value.js';
import { titleOf } from '../shared/words.js';
import { differencesOf, rebased } from './drafts/conflicts.js';
import { own } from './drafts/entries.js';
import { valuesOf } from './drafts/step.js';
import { useForm } from './form-state.js';
import type { Conflict } from './save.js';

interface RecordProps {
  conflict: Conflict;
  givenUp: string[];
  onChange: (givenUp: string[]) => void;
}

function RecordConflict({ conflict: { theirs, entries }, givenUp, onChange }: RecordProps): ReactNode {
  const form = useForm();
  const draft = form.drafts.records.get(theirs._ref);
  if (!draft) return null;
  const clashes = differencesOf(form.catalog, draft, theirs).flatMap(({ field, isClash }) => (isClash ? [field] : []));
  const mine = valuesOf(form, draft, clashes);
  return (
    <Stack gap="xs">
      <Text fw={600} className="user-text">
        {labelOf(theirs)}
      </Text>
      {entries.toReversed().map((entry) => (
        <div key={entry.position}>
          <EntryHeading entry={entry} />
          <EntryChanges entry={entry} type={theirs._type} />
        </div>
      ))}
      {theirs._deletedAt !== null && !draft.isRemoved && (
        <Text size="sm">It is deleted now. Saving will restore it.</Text>
      )}
      {clashes.length === 0 ? (
        <Text size="sm" c="dimmed">
          You changed none of the same fields.
        </Text>
      ) : (
        <Table withTableBorder layout="fixed" aria-label="Fields that you both changed">
          <Table.Thead>
            <Table.Tr>
              <Table.Th w="24%">You both changed</Table.Th>
              <Table.Th>Keep yours</Table.Th>
              <Table.Th>Take theirs</Table.Th>
            </Table.Tr>
          </Table.Thead>
          <Table.Tbody>
            {clashes.map(({ name, kind }) => (
              <Table.Tr key={name}>
                <Table.Th scope="row">{titleOf(name)}</Table.Th>
                {[false, true].map((isTheirs) => (
                  <Table.Td key={String(isTheirs)}>
                    <Radio
                      name={`${theirs._ref} ${name}`}
                      aria-label={`${titleOf(name)}: ${isTheirs ? 'take theirs' : 'keep yours'}`}
                      label={<Value kind={kind} value={own(isTheirs ? theirs : mine, name)} />}
                      checked={givenUp.includes(name) === isTheirs}
                      onChange={() => onChange(isTheirs ? [...givenUp, name] : givenUp.filter((one) => one !== name))}
                    />
                  </Table.Td>
                ))}
              </Table.Tr>
            ))}
          </Table.Tbody>
        </Table>
      )}
    </Stack>
  );
}

interface Props {
  conflicts: Conflict[];
  onClose: (isMerged: boolean) => void;
}

/** Shows what someone else changed meanwhile, and puts the user's changes on top of that. */
export function ConflictDialog({ conflicts, onClose }: Props): ReactNode {
  const { catalog, change } = useForm();
  const [givenUp, setGivenUp] = useState<Record<string, string[]>>({});

  function merge(): void {
    change((drafts) =>
      conflicts.reduce((merged, { theirs }) => rebased(catalog, merged, theirs, givenUp[theirs._ref] ?? []), drafts),
    );
    onClose(true);
  }

  return (
    <Modal opened size="xl" title="Someone else changed this meanwhile" onClose={() => onClose(false)}>
      <Stack>
        <Text size="sm">Nothing was saved, and all that you typed is still in the form.</Text>
        {conflicts.map((conflict) => (
          <RecordConflict
            key={conflict.theirs._ref}
            conflict={conflict}
            givenUp={givenUp[conflict.theirs._ref] ?? []}
            onChange={(names) => setGivenUp({ ...givenUp, [conflict.theirs._ref]: names })}
          />
        ))}
        <Group justify="flex-end">
          <Button variant="default" onClick={() => onClose(false)}>
            Not now
          </Button>
          <Button onClick={merge}>Merge into the form</Button>
        </Group>
      </Stack>
    </Modal>
  );
}
