import { Button, Group, Modal, Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { isProblem, type Resource } from 'relata/client';
import { storedDraft } from '../forms/drafts/drafts.js';
import { differencesOf } from '../forms/drafts/conflicts.js';
import { navigate, recordAddress } from '../shared/addresses.js';
import { useCatalog } from '../shared/catalog.js';
import { useWrite } from '../shared/client.js';
import { Problem } from '../shared/problem.js';
import { Loaded } from '../shared/states.js';
import { Changes } from './history-entry.js';
import { useRecord } from './use-record.js';

interface Props {
  record: Resource;
  asOf: string;
  onClose: () => void;
}

export function RevertDialog({ record, asOf, onClose }: Props): ReactNode {
  const catalog = useCatalog();
  const present = useRecord(record._ref);
  const past = useRecord(record._ref, { asOf });
  const revert = useWrite((client, toVersion: number) =>
    client.send('RevertRecord', { ref: record._ref, toVersion, expectedVersion: record._version }),
  );
  const callbacks = {
    onSuccess: (): void => {
      onClose();
      navigate(recordAddress(record._ref));
    },
    // The preview then shows what a second try would undo.
    onError: (error: Error): void => void (isProblem(error, 'version-conflict') && present.refetch()),
  };

  function preview(then: Resource): ReactNode {
    const names = differencesOf(catalog, storedDraft(record, []), { ...then, _type: record._type }).map(
      ({ field }) => field.name,
    );
    const changes = Object.fromEntries(names.map((name) => [name, { from: record[name], to: then[name] }]));
    return (
      <Stack>
        <Text size="sm">
          {names.length > 0
            ? `This adds a version with the values of version ${then._version}. Links stay as they are.`
            : `Version ${then._version} has the same values as the present one. A revert does not change links.`}
        </Text>
        <Changes changes={changes} type={record._type} />
        <Problem error={revert.error} />
        <Group justify="flex-end">
          <Button variant="default" onClick={onClose}>
            Cancel
          </Button>
          <Button
            disabled={names.length === 0}
            loading={revert.isPending}
            onClick={() => revert.mutate(then._version, callbacks)}
          >
            Revert
          </Button>
        </Group>
      </Stack>
    );
  }

  return (
    <Modal opened size="lg" title="Revert to an earlier version" onClose={onClose}>
      <Loaded query={past}>{preview}</Loaded>
    </Modal>
  );
}
