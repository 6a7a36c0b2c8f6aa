import { z } from 'zod';
import { DecimalText } from '#common';
import { defineAggregate, eventsOf } from '#event-store';

export interface PayableState {
  recipient: string;
  amount: string;
  currency: string;
  source: string | null;
  payment: string | null;
}

const event = eventsOf<PayableState>();

export const Payable = defineAggregate({
  type: 'payable',
  events: {
    PayableRecorded: event.opening({
      summary: 'An amount became due.',
      data: z.object({
        recipient: z.string(),
        amount: DecimalText,
        currency: z.string(),
        source: z.string().nullable(),
      }),
      apply: (_, due) => ({ ...due, payment: null }),
    }),
    PayableAssigned: event.change({
      summary: 'A payment took a payable.',
      data: z.object({ payment: z.string() }),
      apply: (payable, { payment }) => ({ ...payable, payment }),
    }),
    PayableRefMerged: event.change({
      summary: "A payable's recipient or source was merged into another record.",
      data: z.object({ from: z.string(), into: z.string() }),
      apply: (payable, { from, into }) => ({
        ...payable,
        recipient: payable.recipient === from ? into : payable.recipient,
        source: payable.source === from ? into : payable.source,
      }),
    }),
    PayableReleased: event.change({
      summary: "A payable's payment failed, and it is free again.",
      data: z.object({ payment: z.string() }),
      apply: (payable) => ({ ...payable, payment: null }),
    }),
  },
});
