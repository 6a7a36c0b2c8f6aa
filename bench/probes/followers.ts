import { z } from 'zod';
import { getJson, type Api } from '../api.ts';
import { checkEqual } from '../checks.ts';
import { asCall, follow, sendInBulk } from '../client/commands.ts';
import { countOf } from '../client/lists.ts';
import { awaitNotifications, countUnread } from '../client/notifications.ts';
import type { Probe, Script } from './probe.ts';

const STAR = 'user/star';
const FOLLOWS_PER_TURN = 30;

const tallySchema = z.object({ followers: z.int() });

export async function loadFollowers(api: Api, size: number, signal: AbortSignal): Promise<void> {
  await sendInBulk(api, size, (index) => follow(`user/${index}`, STAR), signal);
  await awaitNotifications(api, signal);
}

export const followTarget: Probe = {
  name: 'follow',
  callsPerTurn: FOLLOWS_PER_TURN,

  async prepare({ api, size, calls, signal }): Promise<Script> {
    // Only a new target for each call has no followers.
    const targetAt = (sequence: number): string => (size === 0 ? `user/unknown-${sequence}` : STAR);
    const earlier = await countOf(api, 'follow');
    return {
      call: (sequence) => asCall(follow(`fan/${sequence}`, targetAt(sequence))),

      async checkStored() {
        checkEqual('The number of new follows', (await countOf(api, 'follow')) - earlier, calls);
        const target = targetAt(calls - 1);
        const expected = size === 0 ? 1 : size + calls;
        const { followers } = await getJson(api, `/v1/data/followTally/${encodeURIComponent(target)}`, tallySchema);
        checkEqual(`The number of followers of ${target}`, followers, expected);
        await awaitNotifications(api, signal);
        checkEqual(`The number of notifications of ${target}`, await countUnread(api, target), expected);
      },
    };
  },
};
