import type { ReactNode } from 'react';
import { Page } from '../shared/page.js';
import { EventChart } from './events/event-chart.js';
import { LiveTail } from './events/live-tail.js';

export default function EventsPage(): ReactNode {
  return (
    <Page title="Events">
      <EventChart />
      <LiveTail />
    </Page>
  );
}
