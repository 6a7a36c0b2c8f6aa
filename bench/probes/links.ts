import { checkEqual, checkList } from '../checks.ts';
import { asCall, create, link, sendInBulk } from '../client/commands.ts';
import { countOf, walk } from '../client/lists.ts';
import type { Call } from '../load.ts';
import { scatter, times } from '../sequences.ts';
import type { Probe, Script } from './probe.ts';
import { itemRef, PARENT, WRITES_PER_TURN } from './siblings.ts';

export const addLink: Probe = {
  name: 'link',
  callsPerTurn: WRITES_PER_TURN,

  async prepare({ api, size, calls, signal }): Promise<Script> {
    const idAt = (sequence: number): string => `member-${sequence}`;
    await sendInBulk(api, calls, (index) => create('item', idAt(index)), signal);

    return {
      call: (sequence) => asCall(link(PARENT, 'members', itemRef(idAt(sequence)))),

      async checkStored(): Promise<void> {
        checkEqual('The number of members', await countOf(api, `${PARENT}/members`), size + calls);
      },
    };
  },
};

/** Each move crosses half of the list, which is dear for any design that renumbers what lies between. */
export const moveLink: Probe = {
  name: 'move in an ordered list',
  callsPerTurn: WRITES_PER_TURN,

  prepare({ api, size, signal }): Promise<Script> {
    const queue = times(size, String);

    return Promise.resolve({
      call(sequence: number): Call {
        const from = scatter(sequence, size);
        const to = (from + size / 2) % (size - 1);
        const [moved] = queue.splice(from, 1);
        const before = queue[to];
        if (moved === undefined || before === undefined) throw new RangeError('The move is outside the list.');
        queue.splice(to, 0, moved);
        return asCall(link(PARENT, 'queue', itemRef(moved), itemRef(before)));
      },

      async checkStored(): Promise<void> {
        const { ids, next } = await walk(api, `${PARENT}/queue`, {}, size, signal);
        checkList('the queue', ids, queue);
        checkEqual('The cursor after the queue', next, null);
      },
    });
  },
};
