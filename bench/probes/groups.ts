import type { Api } from '../api.ts';
import { checkEqual } from '../checks.ts';
import { asCall, create, link, sendInBulk, type Command } from '../client/commands.ts';
import { countOf } from '../client/lists.ts';
import { scatter } from '../sequences.ts';
import type { Probe, Script } from './probe.ts';
import { itemRef } from './siblings.ts';

const SMALL_GROUP = 10;

/** Each join adds a whole small group to the large one. */
const JOINS_PER_TURN = 3;

export const joinSmallToLarge = join('small', (small, large) => link(small, 'peers', large));
export const joinLargeToSmall = join('large', (small, large) => link(large, 'peers', small));

function join(from: 'small' | 'large', command: (small: string, large: string) => Command): Probe {
  const idAt = (index: number): string => `from-${from}-${index}`;
  const firstOf = (group: number): string => itemRef(idAt(group * SMALL_GROUP));

  return {
    name: `join a group of ${SMALL_GROUP}, from the ${from} one`,
    callsPerTurn: JOINS_PER_TURN,

    async prepare({ api, size, calls, signal }): Promise<Script> {
      const newcomers = calls * SMALL_GROUP;
      const linkWithin = (index: number): Command => {
        const group = index % calls;
        return link(firstOf(group), 'peers', itemRef(idAt(group * SMALL_GROUP + 1 + Math.floor(index / calls))));
      };
      await sendInBulk(api, newcomers, (index) => create('item', idAt(index)), signal);
      await sendInBulk(api, newcomers - calls, linkWithin, signal);

      checkEqual('The size of a small group', await groupSize(api, idAt(0)), SMALL_GROUP);
      const before = await groupSize(api, '0');
      if (before < size) throw new Error(`The large group has only ${before} members.`);

      return {
        call: (sequence) => asCall(command(firstOf(sequence), itemRef(scatter(sequence, size)))),

        async checkStored(): Promise<void> {
          // The last newcomer was named in no join, so it is there only if its whole group came along.
          for (const id of ['0', idAt(newcomers - 1)]) {
            checkEqual(`The size of the group of ${itemRef(id)}`, await groupSize(api, id), before + newcomers);
          }
        },
      };
    },
  };
}

async function groupSize(api: Api, id: string): Promise<number> {
  return 1 + (await countOf(api, `${itemRef(id)}/peers`, { filter: `id != '${id}'` }));
}
