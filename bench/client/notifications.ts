import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { getJson, type Api } from '../api.ts';
import { follow, sendInBulk } from './commands.ts';
import { routePath } from './lists.ts';

const TIMEOUT_MS = 180_000;
const POLL_INTERVAL_MS = 250;

const unreadSchema = z.object({ count: z.int() });

export async function countUnread(api: Api, recipient: string): Promise<number> {
  return (await getJson(api, routePath('notifications/unread', { recipient }), unreadSchema)).count;
}

/** The worker makes notifications in order, so one more of them shows when it has caught up. */
export async function awaitNotifications(api: Api, signal: AbortSignal): Promise<void> {
  const recipient = `marker/${randomUUID()}`;
  await sendInBulk(api, 1, () => follow('marker/sender', recipient), signal);
  const deadline = performance.now() + TIMEOUT_MS;
  while ((await countUnread(api, recipient)) === 0) {
    if (performance.now() > deadline) throw new Error('The worker did not catch up with the notifications.');
    await sleep(POLL_INTERVAL_MS, undefined, { signal });
  }
}
