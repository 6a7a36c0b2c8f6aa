import { QueryClient, QueryClientProvider } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { type AnyModel, Relata } from 'relata/client';
import { CatalogContext, useCatalogQuery } from '../shared/catalog.js';
import { type Client, ClientContext } from '../shared/client.js';
import { Page } from '../shared/page.js';
import { Loading, Loaded } from '../shared/states.js';
import { Layout } from './layout.js';
import { Routes } from './routes.js';

interface Props {
  apiKey: string;
  onSignOut: (why?: string) => void;
}

function newClient({ apiKey, onSignOut }: Props): Client {
  return new Relata<AnyModel>({
    url: '/',
    key: apiKey,
    // Someone is waiting, and can try again.
    retry: { retries: 2, maxDelayMs: 3000 },
    fetch: async (address, init) => {
      const response = await fetch(address, init);
      if (response.status === 401) onSignOut('The key is no longer accepted. Sign in again.');
      return response;
    },
  });
}

/** The client does the retrying, and a server on this machine answers without a network. */
const newCache = (): QueryClient =>
  new QueryClient({
    defaultOptions: {
      queries: { retry: false, networkMode: 'always', refetchOnWindowFocus: false },
      mutations: { networkMode: 'always' },
    },
  });

function Screens({ onSignOut }: Pick<Props, 'onSignOut'>): ReactNode {
  const catalog = useCatalogQuery();
  return (
    <CatalogContext value={catalog.data ?? { types: [] }}>
      <Layout onSignOut={onSignOut}>
        {catalog.data && <Routes />}
        {catalog.isPending && <Loading />}
        {catalog.isLoadingError && (
          <Page title="The model could not be loaded">
            <Loaded query={catalog}>{() => null}</Loaded>
          </Page>
        )}
      </Layout>
    </CatalogContext>
  );
}

/** All that was read with a key goes away with this component. */
export function SignedIn(props: Props): ReactNode {
  const [client] = useState(() => newClient(props));
  const [cache] = useState(newCache);
  return (
    <ClientContext value={client}>
      <QueryClientProvider client={cache}>
        <Screens onSignOut={props.onSignOut} />
      </QueryClientProvider>
    </ClientContext>
  );
}
