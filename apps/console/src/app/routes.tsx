import { lazy, type ReactNode, Suspense } from 'react';
import { usePathname } from 'wouter/use-browser-location';
import { useSegments } from '../shared/addresses.js';
import { type Catalog, findType, useCatalog } from '../shared/catalog.js';
import { Page } from '../shared/page.js';
import { Empty, Loading } from '../shared/states.js';
import { ErrorBoundary } from './error-boundary.js';
import { HomePage } from './home-page.js';

const ListPage = lazy(() => import('../lists/list-page.js'));
const ImportPage = lazy(() => import('../import/import-page.js'));
const RecordPage = lazy(() => import('../records/record-page.js'));
const CreatePage = lazy(() => import('../records/create-page.js'));
const EditPage = lazy(() => import('../records/edit-page.js'));
const CommandsPage = lazy(() => import('../commands/commands-page.js'));
const ModerationPage = lazy(() => import('../commands/moderation-page.js'));
const ModelPage = lazy(() => import('../model/model-page.js'));
const AuditPage = lazy(() => import('../activity/audit-page.js'));
const EventsPage = lazy(() => import('../activity/events-page.js'));
const SubscriptionsPage = lazy(() => import('../activity/subscriptions-page.js'));

function NotFound({ children }: { children: string }): ReactNode {
  return (
    <Page title="Not found">
      <Empty title={children} />
    </Page>
  );
}

function screenOfType(catalog: Catalog, [section, name = '', id, action]: string[]): ReactNode {
  const type = findType(catalog, name);
  if (!type) return <NotFound>{`The model has no type "${name}".`}</NotFound>;
  if (section === 'new') return <CreatePage type={type} />;
  if (section === 'import') return <ImportPage type={type} />;
  if (id === undefined) return <ListPage type={type} />;
  return action === 'edit' ? <EditPage type={type} id={id} /> : <RecordPage type={type} id={id} />;
}

function screenAt(catalog: Catalog, segments: string[]): ReactNode {
  switch (segments[0]) {
    case undefined:
      return <HomePage />;
    case 'data':
    case 'new':
    case 'import':
      return screenOfType(catalog, segments);
    case 'commands':
      return <CommandsPage name={segments[1]} />;
    case 'moderation':
      return <ModerationPage />;
    case 'model':
      return <ModelPage />;
    case 'audit':
      return <AuditPage />;
    case 'events':
      return <EventsPage />;
    case 'subscriptions':
      return <SubscriptionsPage />;
    default:
      return <NotFound>The console has no page at this address.</NotFound>;
  }
}

export function Routes(): ReactNode {
  const screen = screenAt(useCatalog(), useSegments());
  // The key starts each screen afresh, so that nothing of one record stays on the page of the next.
  return (
    <ErrorBoundary key={usePathname()}>
      <Suspense fallback={<Loading />}>{screen}</Suspense>
    </ErrorBoundary>
  );
}
