import { createRecord } from './create-record.ts';
import { orders } from './orders.ts';
import type { Scenario } from './scenario.ts';
import { votes } from './votes.ts';

/** Those of the commands suite. */
export const SCENARIOS: readonly Scenario[] = [orders, createRecord, votes];
