import { Badge, Button } from '@mantine/core';
import { useFocusReturn } from '@mantine/hooks';
import { PencilIcon, TrashIcon, UndoIcon } from '@primer/octicons-react';
import { type ReactNode, useState } from 'react';
import type { Resource } from 'relata/client';
import { Link } from 'wouter';
import { RecordCommands } from '../commands/record-commands.js';
import { isEditable } from '../forms/drafts/schema.js';
import { editAddress, listAddress, useAddressQuery } from '../shared/addresses.js';
import { findType, type TypeInfo, useCatalog } from '../shared/catalog.js';
import { useWrite } from '../shared/client.js';
import { Page } from '../shared/page.js';
import { Problem } from '../shared/problem.js';
import { labelOf } from '../shared/ref-link.js';
import { Loaded } from '../shared/states.js';
import { titleOf } from '../shared/words.js';
import { DeleteDialog } from './delete-dialog.js';
import { OtherVersion } from './other-version.js';
import { RecordTabs } from './record-tabs.js';
import { RevertDialog } from './revert-dialog.js';
import { useRecord, type Viewpoint } from './use-record.js';

const trailOf = ({ name }: TypeInfo): { label: string; href: string }[] => [
  { label: titleOf(name), href: listAddress(name) },
];

function useViewpoint(): Viewpoint | undefined {
  const [query] = useAddressQuery();
  const asOf = query.get('asOf');
  if (asOf !== null) return { asOf };
  return query.get('view') === 'published' ? { view: 'published' } : undefined;
}

function LoadedRecord({ record, type }: { record: Resource; type: TypeInfo }): ReactNode {
  const viewpoint = useViewpoint();
  const [isDeleting, setDeleting] = useState(false);
  const [revertingTo, setRevertingTo] = useState<string>();
  useFocusReturn({ opened: isDeleting || revertingTo !== undefined });
  const restore = useWrite((client) => client.send('RestoreRecord', { ref: record._ref }));
  const isLive = record._deletedAt === null;
  const isDeclared = type.origin === 'declared';
  const onRevert = isDeclared && isLive ? setRevertingTo : undefined;

  const actions = (
    <>
      {isLive && isEditable(type) && (
        <Button component={Link} href={editAddress(record._ref)} leftSection={<PencilIcon />}>
          Edit
        </Button>
      )}
      {isLive && <RecordCommands type={type} recordRef={record._ref} />}
      {isDeclared && (
        <Button
          variant="default"
          leftSection={isLive ? <TrashIcon /> : <UndoIcon />}
          onClick={() => (isLive ? setDeleting(true) : restore.mutate())}
        >
          {isLive ? 'Delete' : 'Restore'}
        </Button>
      )}
    </>
  );
  return (
    <Page
      title={labelOf(record)}
      trail={trailOf(type)}
      badges={!isLive && <Badge color="red">Deleted</Badge>}
      description={
        <span className="user-text">
          {record._ref} · Version {record._version}
        </span>
      }
      actions={!viewpoint && actions}
    >
      <Problem error={restore.error} title="It cannot be restored" />
      {viewpoint ? (
        <OtherVersion {...{ record, type, viewpoint, onRevert }} />
      ) : (
        <RecordTabs {...{ record, type, onRevert }} />
      )}
      {isDeleting && <DeleteDialog record={record} onClose={() => setDeleting(false)} />}
      {revertingTo !== undefined && (
        <RevertDialog record={record} asOf={revertingTo} onClose={() => setRevertingTo(undefined)} />
      )}
    </Page>
  );
}

export default function RecordPage({ type, id }: { type: TypeInfo; id: string }): ReactNode {
  const catalog = useCatalog();
  const ref = `${type.name}/${id}`;
  const query = useRecord(ref);
  if (query.isSuccess) return <LoadedRecord record={query.data} type={findType(catalog, query.data._type) ?? type} />;
  return (
    <Page title={ref} trail={trailOf(type)}>
      <Loaded query={query}>{() => null}</Loaded>
    </Page>
  );
}
