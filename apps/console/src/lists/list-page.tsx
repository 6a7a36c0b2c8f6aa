import { Button, Group, NativeSelect, Stack } from '@mantine/core';
import { PlusIcon, UploadIcon } from '@primer/octicons-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { importAddress } from '../shared/addresses.js';
import { familyOf, type TypeInfo, useCatalog } from '../shared/catalog.js';
import { Page } from '../shared/page.js';
import { nounOf, titleOf } from '../shared/words.js';
import { isImportable, newAddressOf } from './abilities.js';
import { ColumnChooser } from './column-chooser.js';
import { chosenColumnsOf, namingColumnOf, optionalColumnsOf, subjectsOf } from './columns.js';
import { ExportButton } from './export-button.js';
import { Filters } from './filters.js';
import { Results } from './results.js';
import { SearchBox } from './search-box.js';
import { useView } from './view.js';

const DELETED = [
  { value: '', label: 'Without deleted' },
  { value: 'include', label: 'With deleted' },
  { value: 'only', label: 'Only deleted' },
];
const VERSIONS = [
  { value: '', label: 'Drafts' },
  { value: 'published', label: 'Published' },
];

export default function ListPage({ type }: { type: TypeInfo }): ReactNode {
  const catalog = useCatalog();
  const view = useView();
  const { selection, change } = view;
  const chosen = chosenColumnsOf(catalog, type, view.columns);
  const columns = [namingColumnOf(type), ...chosen];
  const newAddress = newAddressOf(type);
  const hasVersions = selection.view !== undefined || familyOf(catalog, type).some(({ publishing }) => publishing);

  const actions = (
    <>
      {isImportable(type) && (
        <Button variant="default" component={Link} href={importAddress(type.name)} leftSection={<UploadIcon />}>
          Import
        </Button>
      )}
      <ExportButton type={type} view={view} columns={columns} />
      {newAddress && (
        <Button component={Link} href={newAddress} leftSection={<PlusIcon />}>
          New {nounOf(type.name)}
        </Button>
      )}
    </>
  );

  return (
    <Page title={titleOf(type.name)} description={type.description} actions={actions}>
      <Stack gap="xs">
        <Group gap="xs">
          <SearchBox
            search={selection.search ?? ''}
            onSearch={(search) => change({ search }, { replace: selection.search !== undefined })}
          />
          {hasVersions && (
            <NativeSelect
              aria-label="Version"
              data={VERSIONS}
              value={selection.view ?? ''}
              onChange={({ target }) => change({ view: target.value })}
            />
          )}
          <NativeSelect
            aria-label="Deleted records"
            data={DELETED}
            value={selection.deleted ?? ''}
            onChange={({ target }) => change({ deleted: target.value })}
          />
          <ColumnChooser optional={optionalColumnsOf(catalog, type)} chosen={chosen} onChange={view.showColumns} />
        </Group>
        <Filters
          subjects={subjectsOf(catalog, type)}
          filters={selection.filter}
          onChange={(filter) => change({ filter })}
        />
      </Stack>
      <Results type={type} view={view} columns={columns} />
    </Page>
  );
}
