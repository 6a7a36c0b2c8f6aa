import { Modal, Tabs } from '@mantine/core';
import type { ReactNode } from 'react';
import { useAddressQuery } from '../shared/addresses.js';
import { Page } from '../shared/page.js';
import { titleOf } from '../shared/words.js';
import { Queue } from './moderation/queue.js';
import { ReviewPanel } from './moderation/review-panel.js';
import { STATUSES } from './moderation/status.js';

export default function ModerationPage(): ReactNode {
  const [query, changeQuery] = useAddressQuery();
  const status = STATUSES.find((one) => one === query.get('status')) ?? 'pending';
  const target = query.get('review');
  return (
    <Page title="Moderation" description="The reviews of all types with publishing.">
      <Tabs value={status} onChange={(next) => changeQuery({ status: next })}>
        <Tabs.List aria-label="Status">
          {STATUSES.map((one) => (
            <Tabs.Tab key={one} value={one}>
              {titleOf(one)}
            </Tabs.Tab>
          ))}
        </Tabs.List>
        <Tabs.Panel value={status} pt="md">
          <Queue status={status} onReview={(review) => changeQuery({ review })} />
        </Tabs.Panel>
      </Tabs>
      <Modal
        opened={target !== null}
        onClose={() => changeQuery({ review: null })}
        title="Review"
        size={920}
        transitionProps={{ exitDuration: 0 }}
      >
        {target !== null && <ReviewPanel key={target} target={target} />}
      </Modal>
    </Page>
  );
}
