import { orders } from './orders.ts';
import type { Scenario } from './scenario.ts';
import { votes } from './votes.ts';

export const SCENARIOS: readonly Scenario[] = [orders, votes];
