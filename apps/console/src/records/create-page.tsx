import { Button } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import { newDraft } from '../forms/drafts/drafts.js';
import { creatableTypes } from '../forms/drafts/schema.js';
import { RecordForm } from '../forms/record-form.js';
import { addressOf, listAddress } from '../shared/addresses.js';
import { type TypeInfo, useCatalog } from '../shared/catalog.js';
import { Page } from '../shared/page.js';
import { Empty } from '../shared/states.js';
import { nounOf, titleOf } from '../shared/words.js';

export default function CreatePage({ type }: { type: TypeInfo }): ReactNode {
  const catalog = useCatalog();
  const [first] = creatableTypes(catalog, [type.name]);
  const [root] = useState(() => first && newDraft(catalog, first.name));
  const list = listAddress(type.name);
  const toCommands = (
    <Button component={Link} href={addressOf(['commands'])}>
      Show the commands
    </Button>
  );
  return (
    <Page title={`New ${nounOf(type.name)}`} trail={[{ label: titleOf(type.name), href: list }]}>
      {root && <RecordForm root={root} type={type} cancelAddress={list} />}
      {!root && type.abstract && <Empty title="This type is abstract, and no other extends it." />}
      {!root && !type.abstract && <Empty title="A built-in type is created by its own commands." action={toCommands} />}
    </Page>
  );
}
