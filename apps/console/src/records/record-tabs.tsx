import { SimpleGrid, Stack, Tabs } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Resource } from 'relata/client';
import { useAddressQuery } from '../shared/addresses.js';
import type { TypeInfo } from '../shared/catalog.js';
import { Comments } from './comments.js';
import { Extras } from './extras.js';
import { History } from './history.js';
import { Publishing } from './publishing.js';
import { References } from './references.js';
import { Related } from './related.js';
import { Stamps, Values } from './values.js';
import { Votes } from './votes.js';

interface Props {
  record: Resource;
  type: TypeInfo;
  onRevert?: (position: string) => void;
}

export function RecordTabs({ record, type, onRevert }: Props): ReactNode {
  const [query, changeQuery] = useAddressQuery();
  const isLive = record._deletedAt === null;
  const details = (
    <Stack>
      {isLive && type.publishing && <Publishing record={record} />}
      <Extras record={record} />
      <Values record={record} type={type} />
      {isLive && <Related record={record} type={type} viewpoint={{}} />}
      <Stamps record={record} />
    </Stack>
  );
  const discussion = (
    <SimpleGrid cols={{ base: 1, md: 2 }} spacing="xl">
      <Comments target={record._type === 'comment' ? String(record.target) : record._ref} />
      <Votes target={record._ref} />
    </SimpleGrid>
  );
  const tabs = [
    { name: 'details', title: 'Details', panel: details },
    { name: 'history', title: 'History', panel: <History record={record} onRevert={onRevert} /> },
    { name: 'references', title: 'References', panel: <References target={record._ref} /> },
    ...(isLive ? [{ name: 'discussion', title: 'Comments and votes', panel: discussion }] : []),
  ];
  const current = tabs.find(({ name }) => name === query.get('tab'))?.name ?? 'details';
  return (
    <Tabs
      value={current}
      keepMounted={false}
      onChange={(tab) => changeQuery({ tab: tab === 'details' ? null : tab }, { replace: true })}
    >
      <Tabs.List mb="md">
        {tabs.map(({ name, title }) => (
          <Tabs.Tab key={name} value={name}>
            {title}
          </Tabs.Tab>
        ))}
      </Tabs.List>
      {tabs.map(({ name, panel }) => (
        <Tabs.Panel key={name} value={name}>
          {panel}
        </Tabs.Panel>
      ))}
    </Tabs>
  );
}
