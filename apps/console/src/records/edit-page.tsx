import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { storedDraft } from '../forms/drafts/drafts.js';
import { isEditable } from '../forms/drafts/schema.js';
import { RecordForm } from '../forms/record-form.js';
import { listAddress, recordAddress } from '../shared/addresses.js';
import { findType, type TypeInfo, useCatalog } from '../shared/catalog.js';
import { useClient } from '../shared/client.js';
import { Page } from '../shared/page.js';
import { labelOf } from '../shared/ref-link.js';
import { Empty, Loaded } from '../shared/states.js';
import { titleOf } from '../shared/words.js';

export default function EditPage({ type, id }: { type: TypeInfo; id: string }): ReactNode {
  const client = useClient();
  const catalog = useCatalog();
  const ref = `${type.name}/${id}`;
  const query = useQuery({
    queryKey: ['to edit', ref],
    queryFn: ({ signal }) => client.get(ref, { label: true, deleted: 'include' }, { signal }),
    // A form must start from the present version, and keep to it.
    gcTime: 0,
    staleTime: 'static',
  });
  const name = labelOf(query.data ?? ref);
  const trail = [
    { label: titleOf(type.name), href: listAddress(type.name) },
    { label: id, href: recordAddress(ref) },
  ];
  return (
    <Page title={`Edit ${name}`} trail={trail}>
      <Loaded query={query}>
        {(record) => {
          const own = findType(catalog, record._type) ?? type;
          if (record._deletedAt !== null) return <Empty title="This record is deleted. Restore it first." />;
          if (!isEditable(own)) return <Empty title="A built-in type changes only through its own commands." />;
          return <RecordForm root={storedDraft(record, [])} type={own} cancelAddress={recordAddress(ref)} />;
        }}
      </Loaded>
    </Page>
  );
}
