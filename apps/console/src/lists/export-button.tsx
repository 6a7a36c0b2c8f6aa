import { Button, Group, Modal, NativeSelect, Stack, Text } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import { DownloadIcon } from '@primer/octicons-react';
import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import type { ExportQuery } from 'relata/client';
import type { TypeInfo } from '../shared/catalog.js';
import { useClient } from '../shared/client.js';
import { Problem } from '../shared/problem.js';
import { useAbort } from '../shared/use-abort.js';
import { nounOf } from '../shared/words.js';
import { linkedRelationsOf } from './abilities.js';
import { type Column, fieldNamesOf } from './columns.js';
import type { View } from './view.js';

type Format = NonNullable<ExportQuery['format']>;

const FORMATS = [
  { value: 'csv', label: 'CSV' },
  { value: 'xlsx', label: 'Excel (xlsx)' },
  { value: 'jsonl', label: 'JSON Lines' },
];
const DOWNLOAD_START_MS = 60_000;

interface Props {
  type: TypeInfo;
  view: View;
  columns: Column[];
}

function save(file: Blob, name: string): void {
  const href = URL.createObjectURL(file);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_START_MS);
}

function contentsOf({ type, view, columns }: Props): { label: string; query: ExportQuery }[] {
  return [
    { label: 'All fields', query: {} },
    { label: 'The shown columns', query: { fields: fieldNamesOf(columns).join(',') || 'id' } },
    // Deleted records have no links to show.
    ...(view.selection.deleted ? [] : linkedRelationsOf(type)).map(({ field }) => ({
      label: `The links of ${nounOf(field)}`,
      query: { relation: field },
    })),
  ];
}

function ExportForm({ onDone, ...props }: Props & { onDone: () => void }): ReactNode {
  const { type, view } = props;
  const client = useClient();
  const { nextSignal } = useAbort();
  const contents = contentsOf(props);
  const [format, setFormat] = useState<Format>('csv');
  const [content, setContent] = useState(0);
  const download = useMutation({
    mutationFn: async () => {
      const query = { ...view.selection, sort: view.sort, format, ...contents[content]?.query };
      const response = await client.export(type.name, query, { signal: nextSignal() });
      save(await response.blob(), `${[type.name, query.relation].filter(Boolean).join('-')}.${format}`);
    },
    onSuccess: onDone,
  });
  return (
    <Stack>
      <Text size="sm">The file holds every page of this list, with its search, filters and order.</Text>
      <NativeSelect
        label="Format"
        data-autofocus
        data={FORMATS}
        value={format}
        onChange={({ target }) => setFormat(target.value as Format)}
      />
      <NativeSelect
        label="Content"
        data={contents.map(({ label }, index) => ({ label, value: String(index) }))}
        value={content}
        onChange={({ target }) => setContent(target.selectedIndex)}
      />
      <Problem title="Nothing was exported" error={download.error} />
      <Group gap="xs" justify="flex-end">
        <Button variant="default" onClick={onDone}>
          Cancel
        </Button>
        <Button loading={download.isPending} onClick={() => download.mutate()}>
          Download
        </Button>
      </Group>
    </Stack>
  );
}

export function ExportButton(props: Props): ReactNode {
  const [isOpen, { open, close }] = useDisclosure();
  return (
    <>
      <Button variant="default" leftSection={<DownloadIcon />} onClick={open}>
        Export
      </Button>
      <Modal opened={isOpen} onClose={close} title="Export">
        <ExportForm {...props} onDone={close} />
      </Modal>
    </>
  );
}
