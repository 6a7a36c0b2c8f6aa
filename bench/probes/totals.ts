import { z } from 'zod';
import { getJson, type Api } from '../api.ts';
import { checkEqual } from '../checks.ts';
import { asCall, create } from '../client/commands.ts';
import { scatter } from '../sequences.ts';
import type { Probe, Script } from './probe.ts';
import { itemRef, LOADED_AMOUNT, PARENT, WRITES_PER_TURN } from './siblings.ts';

const totalsSchema = z.object({ total: z.int(), childCount: z.int() });

type Totals = z.output<typeof totalsSchema>;

/** It expects the children as they were loaded, and so runs before `createChild`. */
export const updateChild: Probe = {
  name: 'update under a stored sum',
  callsPerTurn: WRITES_PER_TURN,

  prepare: ({ api, size, calls }) =>
    Promise.resolve<Script>({
      call(sequence) {
        // Always one more than the child had, also when a small trial comes round to it again.
        const amount = LOADED_AMOUNT + 1 + Math.floor(sequence / size);
        return asCall({ name: 'UpdateRecord', input: { ref: itemRef(scatter(sequence, size)), fields: { amount } } });
      },
      checkStored: () => checkTotals(api, { total: size * LOADED_AMOUNT + calls, childCount: size }),
    }),
};

export const createChild: Probe = {
  name: 'create under a stored sum and count',
  callsPerTurn: WRITES_PER_TURN,

  async prepare({ api, size, calls }): Promise<Script> {
    const { total } = await readTotals(api);
    return {
      call: (sequence) => asCall(create('item', `child-${sequence}`, { amount: LOADED_AMOUNT, parent: PARENT })),
      checkStored: () => checkTotals(api, { total: total + calls * LOADED_AMOUNT, childCount: size + calls }),
    };
  },
};

function readTotals(api: Api): Promise<Totals> {
  return getJson(api, `/v1/data/${PARENT}`, totalsSchema);
}

async function checkTotals(api: Api, expected: Totals): Promise<void> {
  checkEqual('The parent', await readTotals(api), expected);
}
