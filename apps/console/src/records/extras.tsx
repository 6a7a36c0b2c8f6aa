import type { ReactNode } from 'react';
import type { Resource } from 'relata/client';
import { OrderPanel } from '../commands/orders/order-panel.js';

/** Whether `Extras` shows this field or relation, so that the rest of the page need not. */
export const isInExtras = ({ _type }: Resource, name: string | null): boolean => _type === 'order' && name === 'lines';

/** What a built-in type shows above its values. */
export function Extras({ record, asOf }: { record: Resource; asOf?: string }): ReactNode {
  return record._type === 'order' && <OrderPanel recordRef={record._ref} asOf={asOf} />;
}
