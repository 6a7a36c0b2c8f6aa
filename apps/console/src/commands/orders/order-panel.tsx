import { Button, Group, Stack, Text, Title } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { useClient } from '../../shared/client.js';
import { RefLink } from '../../shared/ref-link.js';
import { Loaded } from '../../shared/states.js';
import { CommandDialog, type Offer } from '../command-dialog.js';
import { offersOf, type Order } from './order.js';
import { OrderLines } from './order-lines.js';

function Pair({ order: { pairedWith, pairNote } }: { order: Order }): ReactNode {
  if (!pairedWith) return null;
  return (
    <Text size="sm" className="user-text">
      Paired with <RefLink to={pairedWith} /> ({pairedWith.status}, {pairedWith.total} {pairedWith.currency})
      {pairNote && `: ${pairNote}`}
    </Text>
  );
}

/** An order's lines, total and pair. As of a past position, it offers no commands. */
export function OrderPanel({ recordRef, asOf }: { recordRef: string; asOf?: string | number }): ReactNode {
  const client = useClient();
  const [offer, setOffer] = useState<Offer>();
  const query = useQuery({
    queryKey: ['order', recordRef, asOf],
    queryFn: async ({ signal }) =>
      (await client.get(
        recordRef,
        { include: ['lines.item', 'pairedWith'], label: true, asOf },
        { signal },
      )) as unknown as Order,
  });
  const offers = query.data && asOf === undefined ? offersOf(query.data) : [];
  return (
    <Stack component="section" gap="xs" aria-label="Lines">
      <Group justify="space-between">
        <Title order={2}>Lines</Title>
        <Group gap="xs">
          {offers.map(([text, one]) => (
            <Button key={text} variant="default" size="xs" onClick={() => setOffer(one)}>
              {text}
            </Button>
          ))}
        </Group>
      </Group>
      <Loaded query={query}>
        {(order) => (
          <>
            <OrderLines
              order={order}
              onOffer={asOf === undefined && order.status === 'placed' ? setOffer : undefined}
            />
            <Pair order={order} />
          </>
        )}
      </Loaded>
      <CommandDialog offer={offer} shown={recordRef} onClose={() => setOffer(undefined)} />
    </Stack>
  );
}
