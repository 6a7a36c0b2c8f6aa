import { z } from 'zod';
import { getJson, type Api } from '../api.ts';
import type { Scenario } from './scenario.ts';

const TARGET = 'post/hot';

const tallySchema = z.object({ up: z.int(), down: z.int(), score: z.int() });

/** Upvotes on one target, each from a new voter, so that every command changes the same tally. */
export const votes: Scenario = {
  name: 'votes',
  path: '/v1/commands/CastVote',

  body(sequence: number): object {
    return { target: TARGET, voter: `user/${String(sequence)}`, value: 1 };
  },

  async countStored(api: Api): Promise<number> {
    const tally = await getJson(api, `/v1/data/tally/${encodeURIComponent(TARGET)}`, tallySchema);
    if (tally.down !== 0 || tally.score !== tally.up) {
      throw new Error(`Only upvotes were cast, but the tally is ${JSON.stringify(tally)}.`);
    }
    return tally.up;
  },
};
