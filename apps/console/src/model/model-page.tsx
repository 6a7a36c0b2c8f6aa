import { Button, SimpleGrid, Switch, Tabs } from '@mantine/core';
import { lazy, type ReactNode, Suspense } from 'react';
import { useAddressQuery } from '../shared/addresses.js';
import { useCatalog } from '../shared/catalog.js';
import { Page } from '../shared/page.js';
import { Empty, Loading } from '../shared/states.js';
import { titleOf } from '../shared/words.js';
import { typesToShow } from './connections.js';
import { TypeSummary } from './type-summary.js';

const Diagram = lazy(() => import('./diagram/diagram.js'));
const Editor = lazy(() => import('./editor/editor.js'));

const VIEWS = ['diagram', 'outline', 'editor'];

function View({ view, withBuiltIn }: { view: string; withBuiltIn: boolean }): ReactNode {
  const [, changeQuery] = useAddressQuery();
  const types = typesToShow(useCatalog(), withBuiltIn);
  if (view === 'editor') return <Editor />;
  if (types.length === 0) {
    return (
      <Empty
        title="This tenant has no types of its own yet"
        action={<Button onClick={() => changeQuery({ view: 'editor' })}>Open the editor</Button>}
      >
        A type gets its lists, forms and history as soon as it is in the model.
      </Empty>
    );
  }
  if (view === 'diagram') return <Diagram withBuiltIn={withBuiltIn} />;
  return (
    <SimpleGrid cols={{ base: 1, xs: 2, lg: 3 }} spacing="sm">
      {types.map((type) => (
        <TypeSummary key={type.name} type={type} />
      ))}
    </SimpleGrid>
  );
}

export default function ModelPage(): ReactNode {
  const [query, changeQuery] = useAddressQuery();
  const view = VIEWS.find((one) => one === query.get('view')) ?? 'diagram';
  const withBuiltIn = query.has('builtIn');
  const builtInSwitch = (
    <Switch
      label="Show all built-in types"
      checked={withBuiltIn}
      onChange={() => changeQuery({ builtIn: withBuiltIn ? null : 'true' }, { replace: true })}
    />
  );
  return (
    <Page title="Model" actions={view !== 'editor' && builtInSwitch}>
      <Tabs value={view} onChange={(next) => changeQuery({ view: next })}>
        <Tabs.List aria-label="View">
          {VIEWS.map((one) => (
            <Tabs.Tab key={one} value={one}>
              {titleOf(one)}
            </Tabs.Tab>
          ))}
        </Tabs.List>
        <Tabs.Panel value={view} pt="md">
          <Suspense fallback={<Loading />}>
            <View view={view} withBuiltIn={withBuiltIn} />
          </Suspense>
        </Tabs.Panel>
      </Tabs>
    </Page>
  );
}
